import { WorkerClient } from './worker-client';

const IDLE_MILLISECONDS = 120_000;

/** A worker that starts on first use and gives its memory back once it has been idle for a while. */
export class SharedWorker<Api> {
  private client?: WorkerClient<Api>;
  private running = 0;
  private idleTimer?: NodeJS.Timeout;

  constructor(private readonly name: string) {}

  readonly call: WorkerClient<Api>['call'] = async (method, ...args) => {
    clearTimeout(this.idleTimer);
    this.running++;
    try {
      return await (this.client ??= new WorkerClient<Api>(this.name, () => this.dispose())).call(
        method,
        ...args,
      );
    } finally {
      if (--this.running === 0) this.idleTimer = setTimeout(() => this.dispose(), IDLE_MILLISECONDS).unref();
    }
  };

  dispose(): void {
    clearTimeout(this.idleTimer);
    this.client?.dispose();
    this.client = undefined;
  }
}
