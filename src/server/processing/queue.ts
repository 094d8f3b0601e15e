// The durable queue. A report is claimed for a lease, and leaves only in the transaction that counts it.
import { sql, type Expression, type SqlBool, type ExpressionBuilder } from 'kysely';
import { randomUUID } from 'node:crypto';
import type { Database, Queries } from '../storage/database';
import type { Dialect } from '../storage/migrations';
import type { QueueRow, Tables } from '../storage/tables';

export const LEASE_MS = 10_000;

/** Lower goes first. A client waits for the result of an `awaited` report. */
export const PRIORITY = { awaited: 0, fresh: 1, again: 2 } as const;

const UNCLAIMED = { due: 0, claim: null, attempts: 0, failures: 0 };

export function queueRow(reportId: string, priority: number): QueueRow {
  return { report_id: reportId, priority, queued: Date.now(), ...UNCLAIMED };
}

/** Queues once more the chosen reports that still have files. Work under way on one is void. */
export async function requeue(
  tx: Queries,
  chosen: (eb: ExpressionBuilder<Tables, 'files'>) => Expression<SqlBool>,
): Promise<number> {
  const values = [PRIORITY.again, Date.now(), 0, 0, 0].map((value, at) => sql.lit(value).as(`value${at}`));
  const { numInsertedOrUpdatedRows } = await tx
    .insertInto('queue')
    .columns(['report_id', 'priority', 'queued', 'due', 'attempts', 'failures'])
    .expression(
      tx
        .selectFrom('files')
        .select(['report_id', ...values])
        .distinct()
        .where(chosen),
    )
    .onConflict((conflict) => conflict.column('report_id').doUpdateSet(UNCLAIMED))
    .executeTakeFirstOrThrow();
  return Number(numInsertedOrUpdatedRows);
}

export function claim(database: Database, most: number): Promise<QueueRow[]> {
  return database.repeatable((queries) => claimIn(queries, database.dialect, most));
}

async function claimIn(queries: Queries, dialect: Dialect, most: number): Promise<QueueRow[]> {
  const next = queries
    .selectFrom('queue')
    .select('report_id')
    .where('due', '<=', Date.now())
    .orderBy('priority')
    .orderBy('queued')
    .limit(most)
    .$if(dialect === 'postgres', (query) => query.forUpdate().skipLocked());
  const rows = await queries
    .with(
      (cte) => cte('next').materialized(),
      () => next,
    )
    .updateTable('queue')
    .set((eb) => ({ claim: randomUUID(), due: Date.now() + LEASE_MS, attempts: eb('attempts', '+', 1) }))
    .where('report_id', 'in', (eb) => eb.selectFrom('next').select('next.report_id'))
    .returningAll()
    .execute();
  return rows.sort((a, b) => a.priority - b.priority || a.queued - b.queued);
}

/** Takes the rows out of the queue, and returns those whose claims still held. */
export async function release(tx: Queries, claims: QueueRow[]): Promise<Set<QueueRow>> {
  const rows = await tx
    .deleteFrom('queue')
    .where(stillHeld(claims))
    .returning(['report_id', 'claim'])
    .execute();
  const held = new Set(rows.map((row) => `${row.report_id} ${row.claim}`));
  return new Set(claims.filter((row) => held.has(`${row.report_id} ${row.claim}`)));
}

/** By pairs: a report may have been claimed anew along with another one of these. */
function stillHeld(claims: QueueRow[]): (eb: ExpressionBuilder<Tables, 'queue'>) => Expression<SqlBool> {
  const pairs = claims.map((row) => `${row.report_id} ${row.claim}`);
  const ids = claims.map((row) => row.report_id);
  return (eb) => eb('report_id', 'in', ids).and(sql<string>`report_id || ' ' || claim`, 'in', pairs);
}

/** Moves the end of the leases that are still held. */
export async function setLeases(database: Database, claims: QueueRow[], due: number): Promise<void> {
  if (claims.length === 0) return;
  // Under the clock's lock, since two updates of several rows could each wait for the other.
  await database.repeatableChange((tx) =>
    tx.updateTable('queue').set({ due }).where(stillHeld(claims)).execute(),
  );
}

/** Safe at any time: a result counts only while its claim is the latest. */
export async function endAllLeases(queries: Queries): Promise<void> {
  await queries.updateTable('queue').set({ due: 0, claim: null }).where('claim', 'is not', null).execute();
}
