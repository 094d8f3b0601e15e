import path from 'node:path';
import { SHARE_ENV, Worker } from 'node:worker_threads';
import { log } from '../log';
import type { LogLevel } from '../log-line';
import { Caller, type Failure, type Served } from '../protocol';

/** Runs `NAME.worker.ts`, which calls `serveInWorker`, in a thread of its own. */
export class WorkerClient<Api, Event = never> extends Caller<Api, Event> {
  private readonly worker: Worker;

  /** `onDeath` hears of a thread that ended by itself, as when it ran out of memory. */
  constructor(name: string, onDeath?: (failure: Failure) => void) {
    // On Windows a copy of the environment would tell `Path` from `PATH`.
    const options = { name: `crashscene ${name}`, env: SHARE_ENV } as const;
    const worker = new Worker(path.join(__dirname, `${name}.worker.js`), options);
    super((request) => worker.postMessage(request));
    this.worker = worker;
    worker.on('message', (sent: Served<Event> | { level: LogLevel; message: string }) =>
      'level' in sent ? log[sent.level](sent.message) : this.receive(sent),
    );
    worker.once('error', (error) => {
      const failure = { message: `Crashscene's ${name} worker failed: ${error.message}` };
      log.error(`${failure.message} ${error.stack ?? ''}`);
      this.end(failure);
      onDeath?.(failure);
    });
    worker.once('exit', () => this.end({ message: `Crashscene's ${name} worker has stopped.` }));
  }

  /** Stops the thread, whatever it is doing. Calls that are waiting fail. */
  dispose(): void {
    this.end({ message: 'The work was cancelled.' });
    void this.worker.terminate();
  }
}
