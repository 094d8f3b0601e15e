import { setImmediate } from 'node:timers/promises';

const LARGEST_BATCH = 100;

interface Waiter<Item, Result> {
  item: Item;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** Does one piece of work, such as a commit, for all who ask while the one before is under way. */
export class Batcher<Item, Result> {
  private readonly waiting: Waiter<Item, Result>[] = [];
  private running = false;

  /** `work` always starts after its items were added. */
  constructor(private readonly work: (items: Item[]) => Promise<Result>) {}

  add(item: Item): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ item, resolve, reject });
      if (!this.running) void this.run();
    });
  }

  private async run(): Promise<void> {
    this.running = true;
    while (this.waiting.length > 0) {
      // SQLite's work never yields, so others get their chance to join here.
      await setImmediate();
      await this.settle(this.waiting.splice(0, LARGEST_BATCH));
    }
    this.running = false;
  }

  private async settle(batch: Waiter<Item, Result>[]): Promise<void> {
    try {
      const result = await this.work(batch.map(({ item }) => item));
      for (const waiter of batch) waiter.resolve(result);
    } catch (error) {
      if (batch.length === 1) return batch[0]?.reject(error);
      // One bad item must not fail the others.
      await Promise.all(batch.map((waiter) => this.settle([waiter])));
    }
  }
}
