// The team's triage in the shape of a triage file, kept as one row for each bucket and each issue.
import type { TriageFile } from '../../triage/store/triage-file';
import type { Queries } from '../storage/database';
import type { Tables } from '../storage/tables';

const KINDS = ['buckets', 'issues'] as const;

/** Adds to `file` the rows that are newer than `revision`, and returns them. */
export async function readTriage(
  queries: Queries,
  file: TriageFile,
  revision: number,
): Promise<Tables['triage'][]> {
  const rows = await queries.selectFrom('triage').selectAll().where('revision', '>', revision).execute();
  for (const { kind, id, value } of rows) file[kind][id] = JSON.parse(value) as never;
  return rows;
}

export async function writeTriageChanges(
  tx: Queries,
  revision: number,
  before: TriageFile,
  after: TriageFile,
): Promise<void> {
  for (const kind of KINDS) {
    for (const [id, entry] of Object.entries(after[kind])) {
      const value = JSON.stringify(entry);
      if (value === JSON.stringify(before[kind][id])) continue;
      await tx
        .insertInto('triage')
        .values({ kind, id, value, revision })
        .onConflict((conflict) => conflict.columns(['kind', 'id']).doUpdateSet({ value, revision }))
        .execute();
    }
  }
}

export async function latestTriageRevision(queries: Queries): Promise<number> {
  const row = await queries
    .selectFrom('triage')
    .select('revision')
    .orderBy('revision', 'desc')
    .limit(1)
    .executeTakeFirst();
  return row?.revision ?? 0;
}
