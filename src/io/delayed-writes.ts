import type { IndexCache } from './index-cache';

const DELAY_MS = 500;

/** An index that grows with each lookup is written once, after the lookups. Replacing a file is slow. */
export class DelayedWrites implements IndexCache {
  private readonly pending = new Map<string, Uint8Array>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly cache: IndexCache) {}

  columns(key: string, build: () => Float64Array[]): Float64Array[] {
    return this.cache.columns(key, build);
  }

  read(key: string): Uint8Array | undefined {
    return this.pending.get(key) ?? this.cache.read(key);
  }

  write(key: string, bytes: Uint8Array): void {
    this.pending.set(key, bytes);
    this.timer ??= setTimeout(() => this.flush(), DELAY_MS);
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const [key, bytes] of this.pending) this.cache.write(key, bytes);
    this.pending.clear();
  }
}
