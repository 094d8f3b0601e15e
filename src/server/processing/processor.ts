// Takes reports from the queue, through the workers, to the transaction that counts them.
import { messageOf } from '../../io/errors';
import { log } from '../log';
import { Repeater } from '../repeater';
import { Batcher } from '../storage/batcher';
import { Staging } from '../storage/staging';
import type { Storage } from '../storage/storage';
import type { FileRow, QueueRow, ReportRow } from '../storage/tables';
import { latestSymbolsRevision } from '../symbols/symbol-store';
import { JobFailure } from './jobs';
import { claim, LEASE_MS, setLeases } from './queue';
import type { Outcome, Recorder } from './recorder';
import type { WorkerPool } from './worker-pool';

/** Other servers' uploads, and leases that ran out, are noticed within this time. */
const POLL_MS = 500;
/** Claims cost a commit, so several are made at once. */
const CLAIMS_PER_WORKER = 16;
/** High, since a restart or a full disk uses up an attempt through no fault of the report. */
const MOST_ATTEMPTS = 30;

export class Processor {
  private readonly underWay = new Map<QueueRow, Promise<void>>();
  private readonly results: Batcher<Outcome, void>;
  private readonly claiming: Repeater;
  private readonly renewing: Repeater;
  private stopped = false;

  constructor(
    private readonly storage: Storage,
    private readonly pool: WorkerPool,
    private readonly workers: number,
    recorder: Recorder,
  ) {
    this.results = new Batcher((outcomes) => recorder.record(outcomes));
    this.claiming = new Repeater('queue', POLL_MS, () => this.claimMore());
    this.renewing = new Repeater('lease', LEASE_MS / 4, () =>
      setLeases(storage.database, [...this.underWay.keys()], Date.now() + LEASE_MS),
    );
  }

  wake(): void {
    if (this.hasRoom()) this.claiming.wake();
  }

  /** Unfinished reports go back to the queue. */
  async stop(): Promise<void> {
    this.stopped = true;
    await Promise.all([this.claiming.stop(), this.renewing.stop()]);
    const claims = [...this.underWay.keys()];
    this.pool.close();
    await Promise.all(this.underWay.values());
    await setLeases(this.storage.database, claims, 0);
  }

  private hasRoom(): boolean {
    return this.underWay.size < (this.workers * CLAIMS_PER_WORKER) / 2;
  }

  private async claimMore(): Promise<void> {
    if (!this.hasRoom()) return;
    const { database } = this.storage;
    const claims = await claim(database, this.workers * CLAIMS_PER_WORKER - this.underWay.size);
    if (claims.length === 0) return;
    const ids = claims.map((row) => row.report_id);
    const [reports, files, symbolsRevision] = await Promise.all([
      database.queries.selectFrom('reports').selectAll().where('id', 'in', ids).execute(),
      database.queries
        .selectFrom('files')
        .selectAll()
        .where('report_id', 'in', ids)
        .where('position', '<=', 0)
        .orderBy('position')
        .execute(),
      latestSymbolsRevision(database.queries),
    ]);
    for (const row of claims) {
      const report = reports.find(({ id }) => id === row.report_id);
      if (!report) continue;
      const own = files.filter((file) => file.report_id === report.id);
      const work = this.process(row, report, own, symbolsRevision)
        // Its lease runs out, and it is claimed again.
        .catch((error) => log('error', 'result-not-saved', { report: report.id, error: messageOf(error) }))
        .finally(() => {
          this.underWay.delete(row);
          this.wake();
        });
      this.underWay.set(row, work);
    }
  }

  private async process(
    row: QueueRow,
    report: ReportRow,
    files: FileRow[],
    symbolsRevision: number,
  ): Promise<void> {
    const result = await Staging.during(this.storage.temporaryFolder, async (staging) => {
      if (row.attempts > MOST_ATTEMPTS)
        throw new JobFailure('input', `it was begun ${MOST_ATTEMPTS} times and never finished`);
      const paths: string[] = [];
      const { files: store } = this.storage;
      for (const { id } of files) {
        const path = store.localPath?.(id) ?? staging.newPath();
        if (!store.localPath) await store.copyTo(id, path);
        paths.push(path);
      }
      return this.pool.run('analyze', { paths, os: report.os, symbolsRevision });
    }).catch((error) => (error instanceof JobFailure ? error : new JobFailure('passing', messageOf(error))));
    if (this.stopped && result instanceof JobFailure) return;
    await this.results.add({ claim: row, report, symbolsRevision, result });
  }
}
