import type { IndexCache } from '../../io/index-cache';
import type { SymbolFrame } from '../symbol-table';

const OFFSETS_KEPT = 512;

/**
 * The latest answers from a large file, kept between runs. Crashes of one build mostly share their addresses,
 * and even with every index at hand, each unit costs inflating a few megabytes.
 */
export class RememberedFrames {
  private readonly key: string;
  private readonly known: Map<number, SymbolFrame[]>;
  private isSaved = true;

  constructor(
    private readonly cache: IndexCache,
    stamp: string,
  ) {
    this.key = `dwarf frames 1|${stamp}`;
    const stored = cache.read(this.key);
    this.known = new Map(
      stored ? (JSON.parse(new TextDecoder().decode(stored)) as [number, SymbolFrame[]][]) : [],
    );
  }

  get(offset: number): SymbolFrame[] | undefined {
    return this.known.get(offset);
  }

  set(offset: number, frames: SymbolFrame[]): void {
    this.known.set(offset, frames);
    if (this.known.size > OFFSETS_KEPT) this.known.delete(this.known.keys().next().value ?? offset);
    // A stack's lookups come in one run, and are saved together after it.
    if (this.isSaved) queueMicrotask(() => this.save());
    this.isSaved = false;
  }

  private save(): void {
    this.isSaved = true;
    this.cache.write(this.key, new TextEncoder().encode(JSON.stringify([...this.known])));
  }
}
