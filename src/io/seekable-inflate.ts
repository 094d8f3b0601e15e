// Random access to a large zlib stream. It is inflated once, only as far as reads reach, and thrown away but
// for a restart point every megabyte. Those are cached, so a later run inflates only the spans that it reads.
import { availableLength, type ByteSource } from './byte-source';
import { inflateSpan, SpanScanner, WINDOW_BYTES, type Boundary } from './deflate-spans';
import type { IndexCache } from './index-cache';
import { RecentlyUsed } from './recently-used';
import { lastAtMost } from './sorted';

const ZLIB_HEADER_BYTES = 2;
const KEPT_BYTES = 24 * 1024 * 1024;
const WINDOWS_PER_ENTRY = 16;

export class SeekableInflate implements ByteSource {
  readonly name: string;
  readonly stamp: string | undefined;
  /** The known boundaries, as columns. `batches` has the first boundary of the cache entry with each window. */
  private inputs = [ZLIB_HEADER_BYTES];
  private outputs = [0];
  private batches = [0];
  private readonly windows = new Map<number, Uint8Array>([[0, new Uint8Array()]]);
  private readonly spans = new RecentlyUsed<number, Uint8Array>(KEPT_BYTES, (span) => span.length);
  private scanner: SpanScanner | undefined;
  /** The last known span, still in the scanner's buffer. */
  private scanned: Uint8Array | undefined;

  constructor(
    private readonly packed: ByteSource,
    readonly size: number,
    private readonly cache: IndexCache,
  ) {
    this.name = packed.name;
    this.stamp = packed.stamp && `${packed.stamp}|inflated`;
    const stored = cache.read(this.key('boundaries'));
    if (!stored) return;
    const table = Array.from(new Float64Array(Uint8Array.from(stored).buffer));
    const count = table.length / 3;
    this.inputs = table.slice(0, count);
    this.outputs = table.slice(count, 2 * count);
    this.batches = table.slice(2 * count);
  }

  read(offset: number, wanted: number): Uint8Array {
    const length = availableLength(this.size, offset, wanted);
    // Always a copy: a view would keep its whole span alive, or change when the scanner moves on.
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length;) {
      const part = this.bytesFrom(offset + filled).subarray(0, length - filled);
      bytes.set(part, filled);
      filled += part.length;
    }
    return bytes;
  }

  /** From `offset` to the end of its span. */
  private bytesFrom(offset: number): Uint8Array {
    while (offset >= (this.outputs.at(-1) ?? 0)) this.scanSpan();
    const index = lastAtMost(this.outputs, offset);
    const start = this.boundary(index).output;
    if (this.scanned && index === this.outputs.length - 2) return this.scanned.subarray(offset - start);
    const window = this.windowAt(index);
    if (!window) {
      this.forgetBoundaries();
      return this.bytesFrom(offset);
    }
    return this.spans.obtain(start, () => this.inflate(index, window).bytes).subarray(offset - start);
  }

  private inflate(index: number, window: Uint8Array): ReturnType<typeof inflateSpan> {
    return inflateSpan(this.packed, this.boundary(index), this.boundary(index + 1), window);
  }

  private scanSpan(): void {
    this.scanner ??= this.startScanner();
    this.scanned = undefined;
    const { bytes, end } = this.scanner.next();
    this.scanned = bytes;
    this.windows.set(this.outputs.length, bytes.slice(-WINDOW_BYTES));
    this.inputs.push(end.input);
    this.outputs.push(end.output);
    const unsaved = this.outputs.length - this.batches.length;
    if (unsaved >= WINDOWS_PER_ENTRY || end.output === this.size) this.save();
    else if (unsaved === 1) queueMicrotask(() => this.save());
  }

  /** Starts one span back, since only a span with a known end tells at which bit it begins. */
  private startScanner(): SpanScanner {
    const index = this.outputs.length - 2;
    const window = index > 0 ? this.windowAt(index) : undefined;
    if (!window) {
      this.forgetBoundaries();
      return new SpanScanner(this.packed, this.size, this.boundary(0), 0, new Uint8Array());
    }
    const { spareBits } = this.inflate(index, window);
    const scanner = new SpanScanner(this.packed, this.size, this.boundary(index), spareBits, window);
    if (scanner.next().end.output === this.boundary(index + 1).output) return scanner;
    this.forgetBoundaries();
    return this.startScanner();
  }

  private forgetBoundaries(): void {
    this.inputs.length = this.outputs.length = this.batches.length = 1;
    this.scanner = this.scanned = undefined;
  }

  private boundary(index: number): Boundary {
    return { input: this.inputs[index] ?? 0, output: this.outputs[index] ?? 0 };
  }

  /** Undefined where the cache has lost it. */
  private windowAt(index: number): Uint8Array | undefined {
    const first = this.batches[index];
    if (!this.windows.has(index) && first !== undefined) {
      const stored = this.cache.read(this.batchKey(first)) ?? new Uint8Array();
      for (let at = 0; at * WINDOW_BYTES < stored.length; at++) {
        this.windows.set(first + at, stored.subarray(at * WINDOW_BYTES, (at + 1) * WINDOW_BYTES));
      }
    }
    return this.windows.get(index);
  }

  private save(): void {
    const first = this.batches.length;
    const count = this.outputs.length - first;
    if (count === 0) return;
    const batch = new Uint8Array(count * WINDOW_BYTES);
    for (let at = 0; at < count; at++) {
      batch.set(this.windows.get(first + at) ?? [], at * WINDOW_BYTES);
      this.batches.push(first);
    }
    this.cache.write(this.batchKey(first), batch);
    const table = Float64Array.from([...this.inputs, ...this.outputs, ...this.batches]);
    this.cache.write(this.key('boundaries'), new Uint8Array(table.buffer));
  }

  /** Named by its offsets, so that two processes that cut their batches differently cannot mix them up. */
  private batchKey(first: number): string {
    return this.key(this.outputs.slice(first, this.batches.lastIndexOf(first) + 1).join());
  }

  private key(part: string): string {
    return `inflate 1|${this.packed.stamp}|${part}`;
  }
}
