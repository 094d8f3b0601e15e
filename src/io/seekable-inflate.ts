// Random access to a large zlib stream. It is inflated once, only as far as reads reach, and thrown away but
// for a restart point every megabyte. Those are cached, so a later run inflates only the spans that it reads.
import { availableLength, type ByteSource } from './byte-source';
import {
  inflateSpan,
  newSpanBuffer,
  SpanScanner,
  WINDOW_BYTES,
  ZLIB_HEADER_BYTES,
  type Boundary,
} from './deflate-spans';
import type { IndexCache } from './index-cache';
import { lastAtMost } from './sorted';

const SPANS_KEPT = 20;
const WINDOWS_PER_ENTRY = 16;

export class SeekableInflate {
  /** The known boundaries, as columns. `batches` has the first boundary of the cache entry with each window. */
  private inputs = [ZLIB_HEADER_BYTES];
  private outputs = [0];
  private batches = [0];
  private readonly windows = new Map<number, Uint8Array>([[0, new Uint8Array()]]);
  /** Room for the coming windows, which lie side by side so that they can be saved without a copy. */
  private windowRoom = new Uint8Array();
  /** By their start in the output, the most recently used last. */
  private readonly spans = new Map<number, Uint8Array>();
  /** A span that was only passed through. Its buffer is the next to be reused. */
  private spent: number | undefined;
  private scanner: SpanScanner | undefined;

  constructor(
    private readonly packed: ByteSource,
    private readonly size: number,
    private readonly cache: IndexCache,
  ) {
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
    // Always a copy: a view would change when its buffer is reused.
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length;) {
      const part = this.bytesFrom(offset + filled, length - filled);
      bytes.set(part, filled);
      filled += part.length;
    }
    return bytes;
  }

  /** Up to `length` bytes, within one span. */
  private bytesFrom(offset: number, length: number): Uint8Array {
    while (offset >= (this.outputs.at(-1) ?? 0)) this.scanSpan();
    const index = lastAtMost(this.outputs, offset);
    const start = this.boundary(index).output;
    const window = this.spans.has(start) ? undefined : this.windowAt(index);
    const span = this.spans.get(start) ?? (window && this.inflate(index, window).bytes);
    if (!span) {
      this.forgetBoundaries();
      return this.bytesFrom(offset, length);
    }
    this.spans.delete(start);
    this.spans.set(start, span);
    if (length >= span.length) this.spent = start;
    return span.subarray(offset - start, offset - start + length);
  }

  private inflate(index: number, window: Uint8Array): ReturnType<typeof inflateSpan> {
    return inflateSpan(
      this.packed,
      this.boundary(index),
      this.boundary(index + 1),
      window,
      this.freeBuffer(),
    );
  }

  private freeBuffer(): Uint8Array {
    const [oldest] = this.spans.keys();
    const start = this.spent ?? (this.spans.size < SPANS_KEPT ? undefined : oldest) ?? -1;
    const span = this.spans.get(start);
    this.spans.delete(start);
    this.spent = undefined;
    return span ? new Uint8Array(span.buffer) : newSpanBuffer();
  }

  private scanSpan(): void {
    this.scanner ??= this.startScanner();
    const { bytes, end } = this.scanner.next(this.freeBuffer());
    this.spent = end.output - bytes.length;
    this.spans.set(this.spent, bytes);
    if (this.windowRoom.length === 0) this.windowRoom = new Uint8Array(WINDOWS_PER_ENTRY * WINDOW_BYTES);
    this.windowRoom.set(bytes.subarray(-WINDOW_BYTES));
    this.windows.set(this.outputs.length, this.windowRoom.subarray(0, WINDOW_BYTES));
    this.windowRoom = this.windowRoom.subarray(WINDOW_BYTES);
    this.inputs.push(end.input);
    this.outputs.push(end.output);
    if (this.windowRoom.length === 0 || end.output === this.size) this.save();
    else if (this.outputs.length - this.batches.length === 1) queueMicrotask(() => this.save());
  }

  /** Starts one span back, since only a span with a known end tells at which bit it begins. */
  private startScanner(): SpanScanner {
    const index = this.outputs.length - 2;
    const window = index > 0 ? this.windowAt(index) : undefined;
    if (!window) {
      this.forgetBoundaries();
      return SpanScanner.fromStart(this.packed, this.size);
    }
    const { spareBits } = this.inflate(index, window);
    const scanner = new SpanScanner(this.packed, this.size, this.boundary(index), spareBits, window);
    if (scanner.next(this.freeBuffer()).end.output === this.boundary(index + 1).output) return scanner;
    this.forgetBoundaries();
    return this.startScanner();
  }

  private forgetBoundaries(): void {
    this.inputs.length = this.outputs.length = this.batches.length = 1;
    this.scanner = undefined;
    this.spans.clear();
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
    const window = count > 0 ? this.windows.get(first) : undefined;
    if (!window) return;
    const batch = new Uint8Array(window.buffer, window.byteOffset, count * WINDOW_BYTES);
    for (let at = 0; at < count; at++) this.batches.push(first);
    this.cache.write(this.batchKey(first), batch);
    const table = Float64Array.from([...this.inputs, ...this.outputs, ...this.batches]);
    this.cache.write(this.key('boundaries'), new Uint8Array(table.buffer));
  }

  /** Named by its offsets, so that two processes that cut their batches differently cannot mix them up. */
  private batchKey(first: number): string {
    return this.key(this.outputs.slice(first, this.batches.lastIndexOf(first) + 1).join());
  }

  private key(part: string): string {
    return `inflate 2|${this.packed.stamp}|${part}`;
  }
}
