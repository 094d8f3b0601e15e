import { fork, type ChildProcess } from 'node:child_process';
import os from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../../io/errors';
import { JobFailure, type EngineSettings, type FromWorker, type Jobs, type ToWorker } from './jobs';

const START_TIMEOUT_MS = 60_000;

export interface WorkerOptions {
  settings: EngineSettings;
  maxSeconds: number;
  temporaryFolder: string;
  /** Local folders that hold the stored symbols with these keys. */
  findSymbols(keys: string[]): Promise<string[]>;
}

/** One process, which does one job at a time. */
export class WorkerProcess {
  alive = true;
  private readonly child: ChildProcess;
  private isReady = false;
  private pending?: { resolve(result: unknown): void; reject(failure: JobFailure): void };

  constructor(private readonly options: WorkerOptions) {
    const { temporaryFolder } = options;
    // It reads the files of strangers, so it is not given the server's secrets.
    const inherited = Object.entries(process.env).filter(([name]) => !/^(?:CRASHSCENE_|PG)/i.test(name));
    this.child = fork(join(__dirname, 'server-engine.worker.js'), {
      env: { ...Object.fromEntries(inherited), TMPDIR: temporaryFolder, TEMP: temporaryFolder },
      execArgv: [],
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    yieldToIntake(this.child);
    this.child.on('message', (message: FromWorker) => this.receive(message));
    this.child.on('error', (error) =>
      this.end(new JobFailure('passing', `its worker failed: ${error.message}`)),
    );
    this.child.on('close', (code, signal) =>
      this.end(
        new JobFailure(this.isReady ? 'killed' : 'passing', `its worker ended with ${signal ?? code}`),
      ),
    );
  }

  /** Rejects with a JobFailure. */
  async run(name: keyof Jobs, input: unknown): Promise<unknown> {
    const { settings, maxSeconds } = this.options;
    if (!this.isReady) {
      await this.ask(
        { type: 'start', settings },
        START_TIMEOUT_MS,
        () => new JobFailure('passing', 'no worker started'),
      );
      this.isReady = true;
    }
    const late = (): JobFailure =>
      new JobFailure('killed', `it takes longer than the ${maxSeconds} s that a worker may use`);
    return this.ask({ type: 'job', name, input }, maxSeconds * 1000, late);
  }

  end(failure = new JobFailure('passing', 'its worker was stopped')): void {
    this.alive = false;
    this.child.kill('SIGKILL');
    this.pending?.reject(failure);
  }

  private async ask(message: ToWorker, timeoutMs: number, late: () => JobFailure): Promise<unknown> {
    if (!this.alive) throw new JobFailure('passing', 'its worker was stopped');
    const timer = setTimeout(() => this.end(late()), timeoutMs);
    try {
      return await new Promise((resolve, reject) => {
        this.pending = { resolve, reject };
        this.child.send(message);
      });
    } finally {
      clearTimeout(timer);
    }
  }

  private receive(message: FromWorker): void {
    switch (message.type) {
      case 'ready':
        return this.pending?.resolve(undefined);
      case 'done':
        return this.pending?.resolve(message.result);
      case 'failed': {
        const failure = new JobFailure(message.kind, message.reason);
        return message.kind === 'killed' ? this.end(failure) : this.pending?.reject(failure);
      }
      case 'find-symbols':
        return void this.options.findSymbols(message.keys).then(
          (folders) =>
            this.child.send({ type: 'symbols', request: message.request, folders } satisfies ToWorker),
          (error) =>
            this.end(new JobFailure('passing', `its symbols could not be fetched: ${messageOf(error)}`)),
        );
    }
  }
}

/** A client that is kept waiting may give up for good, while a queued report loses nothing by waiting. */
function yieldToIntake({ pid }: ChildProcess): void {
  try {
    if (pid !== undefined) os.setPriority(pid, os.constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // The server itself runs at a lower priority already, or the worker has ended.
  }
}
