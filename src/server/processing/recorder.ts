// Writes what the workers found. A report leaves the queue and is counted in one transaction, so a crash of
// the server can neither lose it nor count it twice.
import { printableLine } from '../../model/printable';
import type { Signer } from '../../triage/signature';
import type { ServerConfig } from '../config';
import type { Privacy } from '../intake/privacy';
import { productRefusal, traitOf } from '../intake/products';
import { log } from '../log';
import type { Database, Queries } from '../storage/database';
import type { QueueRow, ReportRow } from '../storage/tables';
import { hasSymbolsSince } from '../symbols/symbol-store';
import { CrashWriter } from './crash-writer';
import { JobFailure, type Analysis } from './jobs';
import { release } from './queue';

/** A worker may also die of what the reports before left in its memory, so one death proves nothing. */
const MOST_FAILURES = 2;
const PAUSE_MS = 5000;
const EARLIEST_TIME = Date.UTC(2000, 0);

export interface Outcome {
  claim: QueueRow;
  report: ReportRow;
  /** Of the latest symbol file when the work began. */
  symbolsRevision: number;
  result: Analysis | JobFailure;
}

export class Recorder {
  constructor(
    private readonly database: Database,
    private readonly signer: Signer,
    private readonly config: ServerConfig,
    private readonly privacy: Privacy,
  ) {}

  record(outcomes: Outcome[]): Promise<void> {
    return this.database.repeatableChange(async (tx, revision) => {
      const writer = new CrashWriter(tx, revision, this.signer);
      const held = await release(
        tx,
        outcomes.map(({ claim }) => claim),
      );
      const analyzed = outcomes.filter(({ result }) => !(result instanceof JobFailure));
      await writer.lookUpUsers(analyzed.flatMap(({ report }) => report.user_hash ?? []));
      for (const outcome of outcomes) {
        const { claim, result } = outcome;
        if (!held.has(claim)) continue;
        if (result instanceof JobFailure) await recordFailure(tx, outcome, result);
        else await this.recordAnalysis(tx, writer, outcome, result);
      }
    });
  }

  private async recordAnalysis(
    tx: Queries,
    writer: CrashWriter,
    outcome: Outcome,
    analysis: Analysis,
  ): Promise<void> {
    const { claim, report, symbolsRevision } = outcome;
    const keys = [...new Set(analysis.lacking.flatMap((module) => module.keys))];
    // Symbols that arrived during the work could not find this report among those that want them.
    if (await hasSymbolsSince(tx, keys, symbolsRevision)) return putBack(tx, claim, { attempts: 0 });
    const facts = {
      product: report.product ?? traitOf(analysis.product),
      version: report.version ?? traitOf(analysis.version),
      os: traitOf(analysis.os),
      user_hash: report.user_hash ?? this.privacy.userHash(analysis.client),
    };
    // The product and the version may have been known only to the file.
    const refusal = report.state === 'processed' ? undefined : productRefusal(this.config, facts);
    if (refusal) return update(tx, report, { ...facts, state: 'refused', reason: refusal.message });
    const missing = JSON.stringify([...new Set(analysis.lacking.map(({ name }) => name))]);
    await update(tx, report, { ...facts, state: 'processed', reason: null, missing_symbols: missing });
    if (report.state === 'processed')
      await tx.deleteFrom('wanted_symbols').where('report_id', '=', report.id).execute();
    if (keys.length > 0) {
      await tx
        .insertInto('wanted_symbols')
        .values(keys.map((key) => ({ key, report_id: report.id })))
        .execute();
    }
    // The clock of a machine that crashes can be anywhere.
    const { time = 0 } = analysis;
    const isPlausible = time >= EARLIEST_TIME && time <= report.received;
    await writer.count(
      { ...report, ...facts },
      analysis.stack,
      isPlausible ? Math.floor(time) : report.received,
    );
  }
}

async function recordFailure(tx: Queries, { claim, report }: Outcome, failure: JobFailure): Promise<void> {
  const reason = printableLine(failure.message).slice(0, 1000);
  const failures = claim.failures + Number(failure.kind === 'killed');
  const isFinal = failure.kind === 'input' || failures >= MOST_FAILURES;
  log('warn', isFinal ? 'report-set-aside' : 'report-put-back', { report: report.id, reason });
  if (!isFinal) {
    return putBack(tx, claim, {
      failures,
      due: failure.kind === 'passing' ? Date.now() + claim.attempts * PAUSE_MS : 0,
    });
  }
  // A crash that was counted before stays where it is.
  if (report.state !== 'processed') await update(tx, report, { state: 'set-aside', reason });
}

async function putBack(tx: Queries, claim: QueueRow, changes: Partial<QueueRow>): Promise<void> {
  await tx
    .insertInto('queue')
    .values({ ...claim, claim: null, due: 0, ...changes })
    .execute();
}

async function update(tx: Queries, { id }: ReportRow, changes: Partial<ReportRow>): Promise<void> {
  await tx.updateTable('reports').set(changes).where('id', '=', id).execute();
}
