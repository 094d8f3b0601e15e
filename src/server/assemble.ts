// Puts a server's parts together, and starts and stops its background work.
import { join } from 'node:path';
import type { Repository } from '../github/repository';
import { shortHash } from '../io/hash';
import type { TeamConfig } from '../model/team-config';
import { RULES_VERSION } from '../triage/frames/built-in-rules';
import { Signer } from '../triage/signature';
import { DAY } from '../triage/trend';
import { Announcer } from './announcer';
import { TeamState } from './buckets/team-state';
import { MEGABYTE, type ServerConfig } from './config';
import { Privacy } from './intake/privacy';
import { ReportStore } from './intake/report-store';
import { log } from './log';
import { Processor } from './processing/processor';
import { endAllLeases, requeue } from './processing/queue';
import { Recorder } from './processing/recorder';
import { WorkerPool } from './processing/worker-pool';
import type { WorkerOptions } from './processing/worker-process';
import { Repeater } from './repeater';
import type { Services } from './services';
import type { Database } from './storage/database';
import { applyRetention } from './storage/retention';
import { readSetting, settleSetting, writeSetting } from './storage/settings';
import type { Storage } from './storage/storage';
import { removeOlderThan, sweep } from './storage/sweep';
import { SymbolStore } from './symbols/symbol-store';
import { newSecret, Tokens } from './tokens';

/** For the short jobs that a request waits for, so that they never queue behind a large dump. */
const CHECK_WORKERS = 2;
const MINUTE = 60_000;
const UNUSED_COPY_DAYS = 14;

interface Setup {
  storage: Storage;
  config: ServerConfig;
  team: TeamConfig;
  repository?: Repository;
  stopping: AbortSignal;
}

interface Assembly {
  services: Services;
  /** Starts the background work, and returns what stops it. */
  start(): Promise<() => Promise<void>>;
}

export async function assemble({ storage, config, team, repository, stopping }: Setup): Promise<Assembly> {
  const { database, cacheFolder, temporaryFolder } = storage;
  const { intake, processing } = config;
  const limits = {
    bytes: intake.maxMegabytes * MEGABYTE,
    unpackedBytes: intake.maxUnpackedMegabytes * MEGABYTE,
  };
  const workerOptions: WorkerOptions = {
    settings: {
      team,
      symbolPlaces: processing.symbols,
      cacheFolder: join(cacheFolder, 'engine'),
      unpackedBytes: limits.unpackedBytes,
      memoryBytes: processing.maxMegabytes * MEGABYTE,
    },
    maxSeconds: processing.maxSeconds,
    temporaryFolder,
    findSymbols: (keys) => symbols.localFolders(keys),
  };
  const checks = new WorkerPool(CHECK_WORKERS, workerOptions);
  const symbols: SymbolStore = new SymbolStore(storage, checks);
  const signer = new Signer(team);
  const privacy = new Privacy(
    await settleSetting(database.queries, 'hash-key', newSecret()),
    intake.annotations,
  );
  const state = new TeamState(database, signer, repository);
  let processor: Processor | undefined;
  const reports = new ReportStore(storage, config, privacy, checks, () => processor?.wake());

  async function start(): Promise<() => Promise<void>> {
    // SQLite has one server, so any lease is that of its last run.
    if (database.dialect === 'sqlite') await endAllLeases(database.queries);
    await regroupIfRulesChanged(database, team);
    const announcer =
      config.webhooks.length > 0 ? new Announcer(database, state, config.webhooks) : undefined;
    await announcer?.begin();
    const recorder = new Recorder(database, signer, config, privacy);
    processor = new Processor(
      storage,
      new WorkerPool(processing.workers, workerOptions),
      processing.workers,
      recorder,
    );
    const background = [
      processor,
      new Repeater('index', 5000, () => state.refresh()),
      new Repeater('retention', MINUTE, (signal) => applyRetention(storage, config.retention, signal)),
      new Repeater('sweep', 60 * MINUTE, async (signal) => {
        await sweep(storage, signal);
        await removeOlderThan(symbols.localFolder, Date.now() - UNUSED_COPY_DAYS * DAY);
      }),
      ...(announcer ? [new Repeater('webhooks', 1000, (signal) => announcer.round(signal))] : []),
    ];
    return async () => {
      checks.close();
      await Promise.allSettled(background.map((work) => work.stop()));
    };
  }

  return {
    services: {
      config,
      limits,
      storage,
      tokens: new Tokens(database),
      privacy,
      reports,
      symbols,
      state,
      stopping,
    },
    start,
  };
}

async function regroupIfRulesChanged(
  database: Database,
  { templates, frameRules, signatureDepth }: TeamConfig,
): Promise<void> {
  const rules = shortHash(JSON.stringify([RULES_VERSION, templates, frameRules, signatureDepth]));
  const reports = await database.change(async (tx) => {
    if ((await readSetting(tx, 'rules')) === rules) return 0;
    await writeSetting(tx, 'rules', rules);
    return requeue(tx, (eb) => eb('position', '=', 0));
  });
  if (reports > 0) log('info', 'rules-changed', { requeued: reports });
}
