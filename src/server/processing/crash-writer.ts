// The rows that count a crash. It runs under the clock's lock, so looking before inserting is safe.
import { sql, type RawBuilder } from 'kysely';
import type { CrashStack, Signer } from '../../triage/signature';
import type { Queries } from '../storage/database';
import type { ReportRow, SignatureRow } from '../storage/tables';
import { carryTriage } from './carry-triage';

export class CrashWriter {
  /** The numbers that this transaction has met, by table and value. */
  private readonly numbers = new Map<string, number>();
  private readonly signatures = new Map<string, Pick<SignatureRow, 'number' | 'stack' | 'stack_time'>>();

  constructor(
    private readonly tx: Queries,
    private readonly revision: number,
    private readonly signer: Signer,
  ) {}

  /** Gives these users their numbers in a few queries, where each alone would take two. */
  async lookUpUsers(hashes: string[]): Promise<void> {
    if (hashes.length === 0) return;
    const { tx, numbers } = this;
    const known = await tx.selectFrom('users').selectAll().where('value', 'in', hashes).execute();
    for (const { number, value } of known) numbers.set(`users${value}`, number);
    const others = [...new Set(hashes)].filter((value) => !numbers.has(`users${value}`));
    if (others.length === 0) return;
    const { first } = await tx.selectNoFrom(nextNumber('users').as('first')).executeTakeFirstOrThrow();
    const rows = others.map((value, index) => ({ number: first + index, value }));
    await tx.insertInto('users').values(rows).execute();
    for (const { number, value } of rows) numbers.set(`users${value}`, number);
  }

  /** Counts the report under the signature of `stack`, and no longer under any other. */
  async count(report: ReportRow, stack: CrashStack, time: number): Promise<void> {
    const { tx, revision } = this;
    const core = await this.coreFor(report);
    const isFollower = core !== undefined && core.report_id !== report.id;
    const signature = isFollower ? core.signature : await this.signatureNumber(stack, time);
    const isFirstCount = report.state !== 'processed';
    if (isFirstCount) {
      const traits = await this.numberOf(
        'traits',
        JSON.stringify([report.product, report.version, report.os]),
      );
      const user = report.user_hash === null ? 0 : await this.numberOf('users', report.user_hash);
      await tx
        .insertInto('crashes')
        .values({
          number: nextNumber('crashes'),
          report_id: report.id,
          revision,
          signature,
          traits,
          user_number: user,
          time,
        })
        .execute();
    }
    // One core speaks for all reports with its address signature.
    if (core && !isFollower) await this.move('address_signature', core.address_signature, signature);
    else if (!isFirstCount) await this.move('id', report.id, signature);
  }

  private async move(column: 'id' | 'address_signature', value: string, signature: number): Promise<void> {
    const { tx, revision } = this;
    const reports = tx.selectFrom('reports').select('id').where(column, '=', value);
    const left = await tx
      .selectFrom('crashes')
      .select('signature')
      .distinct()
      .where('report_id', 'in', reports)
      .where('signature', '<>', signature)
      .execute();
    if (left.length === 0) return;
    await tx.updateTable('crashes').set({ signature, revision }).where('report_id', 'in', reports).execute();
    for (const old of left) await carryTriage(tx, revision, this.signer, old.signature, signature);
  }

  private async coreFor({
    address_signature,
  }: ReportRow): Promise<{ address_signature: string; report_id: string; signature: number } | undefined> {
    if (address_signature === null) return undefined;
    return this.tx
      .selectFrom('cores')
      .innerJoin('crashes', 'crashes.report_id', 'cores.report_id')
      .select(['address_signature', 'cores.report_id', 'signature'])
      .where('address_signature', '=', address_signature)
      .executeTakeFirst();
  }

  private async signatureNumber(stack: CrashStack, time: number): Promise<number> {
    const { tx, revision } = this;
    const { id, topFrameId } = this.signer.sign(stack);
    const sample = { stack: JSON.stringify(stack), stack_time: time, revision };
    const known =
      this.signatures.get(id) ??
      (await tx
        .selectFrom('signatures')
        .select(['number', 'stack', 'stack_time'])
        .where('id', '=', id)
        .executeTakeFirst());
    if (known) {
      this.signatures.set(id, known);
      if (time >= known.stack_time && sample.stack !== known.stack) {
        await tx.updateTable('signatures').set(sample).where('number', '=', known.number).execute();
        Object.assign(known, sample);
      }
      return known.number;
    }
    const row = {
      number: nextNumber('signatures'),
      id,
      top_frame_id: topFrameId,
      created: revision,
      ...sample,
    };
    return (await tx.insertInto('signatures').values(row).returning('number').executeTakeFirstOrThrow())
      .number;
  }

  private async numberOf(table: 'traits' | 'users', value: string): Promise<number> {
    const { tx } = this;
    const remembered = this.numbers.get(table + value);
    if (remembered !== undefined) return remembered;
    const { number } =
      (await tx.selectFrom(table).select('number').where('value', '=', value).executeTakeFirst()) ??
      (await tx
        .insertInto(table)
        .values({ number: nextNumber(table), value })
        .returning('number')
        .executeTakeFirstOrThrow());
    this.numbers.set(table + value, number);
    return number;
  }
}

/** Numbers run from 1 without gaps, so that they can index arrays. */
function nextNumber(table: string): RawBuilder<number> {
  return sql`(select coalesce(max(number), 0) + 1 from ${sql.table(table)})`;
}
