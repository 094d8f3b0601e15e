// What buckets are counted from, held in memory. It follows the database by revision, so it reads each row
// once and sees what other servers write. No request for buckets makes the database look at a crash.
import { sql, type RawBuilder, type SqlBool } from 'kysely';
import { setImmediate } from 'node:timers/promises';
import { StackPool } from '../../triage/grouping/crash-record';
import type { CrashStack, Signer } from '../../triage/signature';
import type { Period } from '../../triage/trend';
import { compareVersions } from '../../triage/versions';
import type { Queries } from '../storage/database';
import type { CrashRow, SignatureRow } from '../storage/tables';
import { SignatureCrashes } from './signature-crashes';

/** Each takes some tens of milliseconds to read, between which uploads are served. */
const CRASHES_PER_PAGE = 10_000;
const SIGNATURES_PER_PAGE = 250;

export interface Traits {
  product?: string;
  version?: string;
  os?: string;
  /** Where its version stands in release order, from 1. 0 without a version. */
  versionRank: number;
  count: number;
}

interface Position {
  revision: number;
  number: number;
}

export class CrashIndex {
  /** By their ids under today's rules. */
  readonly signatures = new Map<string, SignatureCrashes>();
  /** By number. 0 is not used. */
  readonly traits: Traits[] = [{ versionRank: 0, count: 0 }];
  /** The signature of each crash, by the crash's number. */
  readonly homes: (SignatureCrashes | undefined)[] = [undefined];
  /** By rank. */
  versions: (string | undefined)[] = [undefined];
  lastUser = 0;
  period: Period = { start: Infinity, end: -Infinity };
  revision = 0;
  /** Grows when a signature gets its first crash or loses its last. */
  shape = 0;
  private readonly byNumber = new Map<number, SignatureCrashes>();
  private readonly pool: StackPool;

  constructor(
    private readonly queries: Queries,
    signer: Signer,
  ) {
    this.pool = new StackPool(signer);
  }

  /** Reads all changes up to `revision`. Repeating it after a failure does no harm. */
  async catchUp(revision: number): Promise<void> {
    const { queries } = this;
    await this.readTraits();
    // A signature that has changed again since is still needed by its earlier crashes.
    await this.readPages(
      SIGNATURES_PER_PAGE,
      (rows: SignatureRow[]) => this.addSignatures(rows),
      (after) =>
        queries
          .selectFrom('signatures')
          .selectAll()
          .where(after)
          .orderBy('revision')
          .orderBy('number')
          .limit(SIGNATURES_PER_PAGE)
          .execute(),
    );
    await this.readPages(
      CRASHES_PER_PAGE,
      (rows: Omit<CrashRow, 'report_id'>[]) => this.addCrashes(rows),
      (after) =>
        queries
          .selectFrom('crashes')
          .select(['number', 'revision', 'signature', 'traits', 'user_number', 'time'])
          .where(after)
          .where('revision', '<=', revision)
          .orderBy('revision')
          .orderBy('number')
          .limit(CRASHES_PER_PAGE)
          .execute(),
    );
    this.revision = revision;
  }

  /** The version of the crash that gave a signature its stack. Undefined where that cannot be told. */
  versionOfStack(crashes: SignatureCrashes): string | undefined {
    const versions = new Set(
      crashes.traitsAt(crashes.stackTime).map((number) => this.traits[number]?.version),
    );
    return versions.size === 1 ? [...versions][0] : undefined;
  }

  private async readPages<Row extends Position>(
    size: number,
    add: (rows: Row[]) => void,
    read: (after: RawBuilder<SqlBool>) => Promise<Row[]>,
  ): Promise<void> {
    let last: Position = { revision: this.revision + 1, number: 0 };
    for (;;) {
      const rows = await read(sql`(revision, number) > (${last.revision}, ${last.number})`);
      add(rows);
      if (rows.length < size) return;
      last = rows.at(-1) ?? last;
      await setImmediate();
    }
  }

  private async readTraits(): Promise<void> {
    const rows = await this.queries
      .selectFrom('traits')
      .selectAll()
      .where('number', '>=', this.traits.length)
      .orderBy('number')
      .execute();
    if (rows.length === 0) return;
    for (const { number, value } of rows) {
      const [product, version, os] = (JSON.parse(value) as (string | null)[]).map((it) => it ?? undefined);
      this.traits[number] = { product, version, os, versionRank: 0, count: 0 };
    }
    const versions = [...new Set(this.traits.flatMap(({ version }) => version ?? []))].sort(compareVersions);
    this.versions = [undefined, ...versions];
    const ranks = new Map(this.versions.map((version, rank) => [version, rank]));
    for (const traits of this.traits) traits.versionRank = ranks.get(traits.version) ?? 0;
  }

  /** Each is signed anew, so that after a change of rules its crashes go where its stack goes. */
  private addSignatures(rows: SignatureRow[]): void {
    for (const row of rows) {
      const stack = this.pool.add(JSON.parse(row.stack) as CrashStack);
      const { id } = stack.signature;
      const crashes =
        this.byNumber.get(row.number) ??
        this.signatures.get(id) ??
        new SignatureCrashes(stack, row.stack_time, row.created);
      if (crashes.signature.id === id && row.stack_time >= crashes.stackTime) {
        [crashes.stack, crashes.stackTime] = [stack, row.stack_time];
      }
      crashes.created = Math.min(crashes.created, row.created);
      this.signatures.set(crashes.signature.id, crashes);
      this.byNumber.set(row.number, crashes);
    }
  }

  private addCrashes(rows: Omit<CrashRow, 'report_id'>[]): void {
    const leavers = new Map<SignatureCrashes, Set<number>>();
    for (const { number, revision, signature, traits, user_number: user, time } of rows) {
      const [from, to] = [this.homes[number], this.byNumber.get(signature)];
      if (!to || from === to) continue;
      if (from) {
        leavers.set(from, (leavers.get(from) ?? new Set<number>()).add(number));
        from.revision = revision;
      } else {
        const own = this.traits[traits];
        if (own) own.count++;
        this.lastUser = Math.max(this.lastUser, user);
        this.period.start = Math.min(this.period.start, time);
        this.period.end = Math.max(this.period.end, time);
      }
      if (to.count === 0) this.shape++;
      to.add(number, time, traits, user);
      to.revision = revision;
      // Writing far past the end would make the array a slow dictionary.
      while (this.homes.length < number) this.homes.push(undefined);
      this.homes[number] = to;
    }
    for (const [crashes, numbers] of leavers) {
      crashes.remove(numbers);
      if (crashes.count === 0) this.shape++;
    }
  }
}
