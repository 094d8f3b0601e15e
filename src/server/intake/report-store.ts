// The one way in for a report of any protocol. Once `accept` resolves, the report is on disk and queued.
import { createHash } from 'node:crypto';
import { openFile } from '../../io/file-source';
import { isZip, listZip } from '../../io/zip';
import type { Field } from '../../model/crash';
import { tooLarge } from '../body';
import { MEGABYTE, type ServerConfig } from '../config';
import { log } from '../log';
import { PRIORITY, queueRow } from '../processing/queue';
import type { WorkerPool } from '../processing/worker-pool';
import { Refusal } from '../refusal';
import { Batcher } from '../storage/batcher';
import type { Queries } from '../storage/database';
import { storedName } from '../storage/file-name';
import type { StagedFile } from '../storage/staging';
import type { Storage } from '../storage/storage';
import type { FileRow, Protocol, QueueRow, ReportRow } from '../storage/tables';
import type { Privacy } from './privacy';
import { productRefusal, rulesFor, traitOf } from './products';

const ROWS_PER_INSERT = 1000;

export interface NamedFile extends StagedFile {
  name: string;
}

export interface Upload {
  protocol: Protocol;
  /** The crash itself, and what came with it. */
  file: NamedFile;
  attachments?: NamedFile[];
  fields?: Field[];
  product?: string;
  version?: string;
  os?: string;
  /** What is the same when this report is sent again, and differs for any other of this user and build. */
  identity: string;
  addressSignature?: string;
  /** The client waits to hear which crash it is. */
  isAwaited?: boolean;
}

export interface Accepted {
  id: string;
  isRepeat: boolean;
}

interface Rows {
  report: ReportRow;
  files: FileRow[];
  queue: QueueRow;
}

export class ReportStore {
  private readonly commits = new Batcher((batch: Rows[]) => this.commit(batch));

  constructor(
    private readonly storage: Storage,
    private readonly config: ServerConfig,
    private readonly privacy: Privacy,
    private readonly checks: WorkerPool,
    private readonly onQueued: () => void,
  ) {}

  /** Rejects with a Refusal for a report that is not wanted. */
  async accept(upload: Upload): Promise<Accepted> {
    const report = this.reportOf(upload);
    await this.check(upload, report);
    const { files: store } = this.storage;
    const { id, received, protocol, product, version } = report;
    const files = await Promise.all(
      [upload.file, ...(upload.attachments ?? [])].map(async (file, position) => ({
        id: await store.put(file),
        report_id: id,
        position,
        name: storedName(file.name),
        size: file.size,
        received,
      })),
    );
    const rows = { report, files, queue: queueRow(id, upload.isAwaited ? PRIORITY.awaited : PRIORITY.fresh) };
    // If this fails the files stay for the sweep, since a commit can succeed and its answer be lost.
    const isRepeat = !(await this.commits.add(rows)).has(rows);
    if (isRepeat) await store.remove(files.map((file) => file.id));
    else this.onQueued();
    log('info', 'report-received', {
      report: id,
      protocol,
      product,
      version,
      bytes: upload.file.size,
      repeat: isRepeat,
    });
    return { id, isRepeat };
  }

  private reportOf({
    protocol,
    file,
    fields = [],
    identity,
    addressSignature,
    ...traits
  }: Upload): ReportRow {
    const [product = null, version = null, os = null] = [traits.product, traits.version, traits.os].map(
      traitOf,
    );
    const user = this.privacy.userOf(fields);
    const hash = this.privacy.hash(JSON.stringify([identity, product, version, user]));
    return {
      // Clients expect the shape of a UUID.
      id: hash.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
      digest: file.sha256,
      protocol,
      received: Date.now(),
      state: 'queued',
      reason: null,
      product,
      version,
      os,
      user_hash: user,
      annotations: JSON.stringify(this.privacy.kept(fields)),
      missing_symbols: '[]',
      address_signature: addressSignature
        ? createHash('sha256').update(addressSignature).digest('hex')
        : null,
    };
  }

  private async check({ file, protocol }: Upload, report: ReportRow): Promise<void> {
    // Where no product is named, the file may name one, and the rules are applied after it has been read.
    const refusal =
      report.product === null && protocol !== 'text' ? undefined : productRefusal(this.config, report);
    if (refusal) throw refusal;
    if (file.size === 0) throw new Refusal(400, 'The report is empty.');
    const limit = this.config.intake.maxUnpackedMegabytes * MEGABYTE;
    if ((await claimedSize(file)) > limit) throw tooLarge('The unpacked archive', limit);
    if (protocol !== 'text' || !rulesFor(this.config, report.product)?.strictTemplates) return;
    const mismatch = await this.checks.run('checkTemplates', { path: file.path });
    if (mismatch) throw new Refusal(400, `The report fits no template. ${mismatch}`);
  }

  /** Returns those that were not there before. */
  private commit(batch: Rows[]): Promise<Set<Rows>> {
    return this.storage.database.transaction(async (tx) => {
      // In order, so that two servers with the same reports cannot each wait for the other.
      const sorted = batch.toSorted((a, b) =>
        a.report.id < b.report.id ? -1 : Number(a.report.id > b.report.id),
      );
      const inserted = await tx
        .insertInto('reports')
        .values(sorted.map(({ report }) => report))
        .onConflict((conflict) => conflict.column('id').doNothing())
        .returning('id')
        .execute();
      const ids = new Set(inserted.map(({ id }) => id));
      const fresh = sorted.filter(({ report }) => ids.delete(report.id));
      const files = fresh.flatMap((rows) => rows.files);
      while (files.length > 0)
        await tx.insertInto('files').values(files.splice(0, ROWS_PER_INSERT)).execute();
      if (fresh.length > 0)
        await tx
          .insertInto('queue')
          .values(fresh.map(({ queue }) => queue))
          .execute();
      return new Set([
        ...fresh,
        ...(await alreadyCommitted(
          tx,
          sorted.filter((rows) => !fresh.includes(rows)),
        )),
      ]);
    });
  }
}

/** A commit can succeed and its answer be lost. Tried again, a report is no repeat of itself, and keeps its files. */
async function alreadyCommitted(tx: Queries, batch: Rows[]): Promise<Rows[]> {
  const ids = batch.flatMap(({ files }) => files[0]?.id ?? []);
  if (ids.length === 0) return [];
  const stored = await tx.selectFrom('files').select('id').where('id', 'in', ids).execute();
  return batch.filter(({ files }) => stored.some(({ id }) => id === files[0]?.id));
}

/** What a zip says that it holds. If it lies, the worker stops at the same limit. */
async function claimedSize({ path, head }: StagedFile): Promise<number> {
  if (!isZip(head)) return 0;
  const file = openFile(path);
  try {
    const entries = await listZip(file).catch(() => []);
    return entries.reduce((sum, { size }) => sum + size, 0);
  } finally {
    file.close();
  }
}
