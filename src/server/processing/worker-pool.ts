import { JobFailure, type JobInput, type JobResult, type Jobs } from './jobs';
import { WorkerProcess, type WorkerOptions } from './worker-process';

/** An idle worker gives its memory back after this time. */
const IDLE_MS = 5 * 60_000;

/** Starts workers as they are needed, and replaces those that die. */
export class WorkerPool {
  private readonly idle: { worker: WorkerProcess; timer: NodeJS.Timeout }[] = [];
  private readonly busy = new Set<WorkerProcess>();
  private readonly waiting: (() => void)[] = [];
  private closed = false;

  constructor(
    private freeTurns: number,
    private readonly options: WorkerOptions,
  ) {}

  /** Rejects with a JobFailure. */
  async run<Name extends keyof Jobs>(name: Name, input: JobInput<Name>): Promise<JobResult<Name>> {
    if (this.freeTurns > 0) this.freeTurns--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return (await this.runNow(name, input)) as JobResult<Name>;
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.freeTurns++;
    }
  }

  close(): void {
    this.closed = true;
    for (const worker of [...this.busy, ...this.idle.map((each) => each.worker)]) worker.end();
  }

  private async runNow(name: keyof Jobs, input: unknown): Promise<unknown> {
    if (this.closed) throw new JobFailure('passing', 'the server is stopping');
    const worker = this.takeWorker();
    this.busy.add(worker);
    try {
      return await worker.run(name, input);
    } finally {
      this.busy.delete(worker);
      if (worker.alive) this.idle.push({ worker, timer: setTimeout(() => worker.end(), IDLE_MS).unref() });
    }
  }

  private takeWorker(): WorkerProcess {
    for (let rested = this.idle.pop(); rested; rested = this.idle.pop()) {
      clearTimeout(rested.timer);
      if (rested.worker.alive) return rested.worker;
    }
    return new WorkerProcess(this.options);
  }
}
