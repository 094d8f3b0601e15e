import { messageOf } from '../io/errors';
import { log } from './log';

/** Background work that runs at once, then after each pause or when woken, and never twice at a time. */
export class Repeater {
  private readonly finished: Promise<void>;
  private readonly stopping = new AbortController();
  private woken = false;
  private endPause?: () => void;

  constructor(
    private readonly name: string,
    private readonly pauseMs: number,
    private readonly work: (signal: AbortSignal) => Promise<void>,
  ) {
    this.finished = Promise.resolve().then(() => this.run());
  }

  wake(): void {
    this.woken = true;
    this.endPause?.();
  }

  stop(): Promise<void> {
    this.stopping.abort();
    this.wake();
    return this.finished;
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    let lastFailure: string | undefined;
    while (!signal.aborted) {
      this.woken = false;
      try {
        await this.work(signal);
        lastFailure = undefined;
      } catch (error) {
        // A database that is down fails every round in the same way.
        if (lastFailure !== messageOf(error) && !signal.aborted) {
          log('error', `${this.name}-failed`, { error: messageOf(error) });
        }
        lastFailure = messageOf(error);
      }
      if (!signal.aborted) await this.pause();
    }
  }

  private pause(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.woken ? 0 : this.pauseMs);
      this.endPause = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}
