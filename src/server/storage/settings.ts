// Values that the servers of one database keep for themselves.
import type { Queries } from './database';

type Name = 'hash-key' | 'rules' | 'swept-until' | 'announced-until';

export async function readSetting(queries: Queries, name: Name): Promise<string | undefined> {
  const row = await queries
    .selectFrom('settings')
    .select('value')
    .where('name', '=', name)
    .executeTakeFirst();
  return row?.value;
}

export async function writeSetting(queries: Queries, name: Name, value: string): Promise<void> {
  await queries
    .insertInto('settings')
    .values({ name, value })
    .onConflict((conflict) => conflict.column('name').doUpdateSet({ value }))
    .execute();
}

/** The stored value, which is `first` if there was none. */
export async function settleSetting(queries: Queries, name: Name, first: string): Promise<string> {
  await queries
    .insertInto('settings')
    .values({ name, value: first })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  return (await readSetting(queries, name)) ?? first;
}
