import type { IndexCache } from '../../io/index-cache';

/** As long as debuginfod's client waits: soon enough for symbols that a build has yet to upload. */
const MISS_LIFETIME_MS = 10 * 60 * 1000;

/** What one source did not have for one module, remembered on disk for a while. */
export class Misses {
  private readonly key: string;
  /** For each path: when it was missed, and what was wrong with the file if there was one. */
  private readonly entries: Map<string, { time: number; reason?: string }>;
  private changed = false;

  constructor(
    private readonly cache: IndexCache,
    subject: string,
  ) {
    this.key = `misses|1|${subject}`;
    const stored = cache.read(this.key);
    const all = stored ? (JSON.parse(new TextDecoder().decode(stored)) as [string, { time: number }][]) : [];
    this.entries = new Map(all.filter(([, { time }]) => Math.abs(Date.now() - time) < MISS_LIFETIME_MS));
  }

  get(path: string): { reason?: string } | undefined {
    return this.entries.get(path);
  }

  add(path: string, reason?: string): void {
    this.entries.set(path, { time: Date.now(), reason });
    this.changed = true;
  }

  save(): void {
    if (this.changed) this.cache.write(this.key, new TextEncoder().encode(JSON.stringify([...this.entries])));
  }
}
