// Cuts a deflate stream at block boundaries into spans that native zlib can later inflate one by one.
import zlib from 'node:zlib';
import { readReusing, type ByteSource } from './byte-source';
import { FormatError } from './errors';
import { limitOfBytes, LIMITS } from './limits';

/** How far back deflate refers, and so what must be kept to start in the middle of a stream. */
export const WINDOW_BYTES = 32 * 1024;
export const ZLIB_HEADER_BYTES = 2;
const SPAN_BYTES = 1024 * 1024;
const INPUT_BYTES = 128 * 1024;

/** A block boundary. The block starts in the last bits of the byte before `input`, or right at `input`. */
export interface Boundary {
  input: number;
  output: number;
}

/** Node has no public way to inflate a stream piece by piece without waiting; its native handle has. */
interface NativeInflater {
  _handle?: {
    writeSync?(flush: number, ...buffers: [Uint8Array, number, number, Uint8Array, number, number]): void;
  } | null;
  _writeState?: Uint32Array;
}

export function canScanSpans(): boolean {
  const inflater: zlib.InflateRaw & NativeInflater = zlib.createInflateRaw();
  const can = inflater._handle?.writeSync !== undefined && inflater._writeState !== undefined;
  inflater.close();
  return can;
}

/** Room for a usual span. */
export const newSpanBuffer = (): Uint8Array => new Uint8Array(SPAN_BYTES * 1.25);

/** Inflates forwards from a boundary, one span at a time, up to `size`. */
export class SpanScanner {
  private readonly inflater: zlib.InflateRaw & NativeInflater;
  private pending: Uint8Array;
  private nextInput: number;
  private output: number;
  private stalls = 0;
  private damage: FormatError | undefined;

  constructor(
    private readonly packed: ByteSource,
    private readonly size: number,
    start: Boundary,
    spareBits: number,
    window: Uint8Array,
    private readonly inputBuffer = new Uint8Array(INPUT_BYTES),
  ) {
    const chunkSize = zlib.constants.Z_MIN_CHUNK;
    this.inflater = zlib.createInflateRaw({ chunkSize, ...(window.length > 0 && { dictionary: window }) });
    this.inflater.on('error', () => {});
    this.pending = leadIn(packed, start, spareBits);
    this.nextInput = start.input;
    this.output = start.output;
  }

  static fromStart(packed: ByteSource, size: number): SpanScanner {
    return new SpanScanner(packed, size, { input: ZLIB_HEADER_BYTES, output: 0 }, 0, new Uint8Array());
  }

  /** The next span's bytes, in `buffer` if they fit, and the boundary after them. */
  next(buffer: Uint8Array, leastBytes = SPAN_BYTES): { bytes: Uint8Array; end: Boundary } {
    // After a failure, the inflater is no longer where `output` says.
    if (this.damage) throw this.damage;
    try {
      return this.inflate(buffer, leastBytes);
    } catch (error) {
      if (error instanceof FormatError) this.damage = error;
      throw error;
    }
  }

  close(): void {
    this.inflater.close();
  }

  private inflate(buffer: Uint8Array, leastBytes: number): { bytes: Uint8Array; end: Boundary } {
    const left = this.size - this.output;
    let filled = 0;
    for (let atBoundary = false; filled < left && !(atBoundary && filled >= leastBytes);) {
      if (filled === buffer.length) buffer = grown(buffer);
      if (this.pending.length === 0) {
        this.pending = readReusing(this.packed, this.nextInput, this.inputBuffer);
        this.nextInput += this.pending.length;
      }
      const { pending, inflater } = this;
      const room = buffer.length - filled;
      inflater._handle?.writeSync?.(zlib.constants.Z_BLOCK, pending, 0, pending.length, buffer, filled, room);
      if (inflater.destroyed)
        throw new FormatError(`its compressed data is damaged: ${inflater.errored?.message}`);
      const [roomLeft = 0, inputLeft = 0] = inflater._writeState ?? [];
      this.stalls = roomLeft === room && inputLeft === pending.length ? this.stalls + 1 : 0;
      if (this.stalls > 2) throw new FormatError('its compressed data is cut off');
      filled += room - roomLeft;
      this.pending = pending.subarray(pending.length - inputLeft);
      // With both input and room left, only the end of a block makes zlib stop.
      atBoundary = roomLeft > 0 && inputLeft > 0;
    }
    if (filled > left) throw new FormatError('its compressed data is longer than its header says');
    this.output += filled;
    const end = { input: this.nextInput - this.pending.length, output: this.output };
    return { bytes: buffer.subarray(0, filled), end };
  }
}

function grown(buffer: Uint8Array): Uint8Array {
  if (buffer.length >= LIMITS.unpackedBytes) {
    throw new FormatError(`one compressed block unpacks to over ${limitOfBytes(LIMITS.unpackedBytes)}`);
  }
  const larger = new Uint8Array(2 * buffer.length);
  larger.set(buffer);
  return larger;
}

let spanInput: Uint8Array<ArrayBuffer> | undefined;

/**
 * Inflates one span, given the bytes before it. Node does not tell at which bit a block ended, so each of the
 * eight is tried: a wrong one fails within a few bytes, and only the right one gives the span's exact length.
 */
export function inflateSpan(
  packed: ByteSource,
  start: Boundary,
  end: Boundary,
  window: Uint8Array,
  buffer: Uint8Array,
): { bytes: Uint8Array; spareBits: number } {
  spanInput ??= new Uint8Array(INPUT_BYTES);
  for (let spareBits = 0; spareBits < 8; spareBits++) {
    const scanner = new SpanScanner(packed, end.output, start, spareBits, window, spanInput);
    try {
      return { bytes: scanner.next(buffer, Infinity).bytes, spareBits };
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
    } finally {
      scanner.close();
    }
  }
  throw new FormatError('its compressed data is damaged');
}

/**
 * Empty blocks, then the top `spareBits` of the byte before the boundary, ending flush with a byte. Shifting
 * the input instead would break stored blocks, which are aligned to the bytes of the original stream.
 */
function leadIn(packed: ByteSource, start: Boundary, spareBits: number): Uint8Array {
  const bits: number[] = [];
  const put = (value: number, count: number): void => {
    for (let bit = 0; bit < count; bit++) bits.push((value >> bit) & 1);
  };
  if (spareBits % 2 === 1) {
    // A dynamic block of 93 bits whose only symbol is "end of block".
    put(0b100, 3);
    put(0, 10);
    put(19 - 4, 4);
    for (let slot = 0; slot < 19; slot++) put(slot === 2 || slot === 17 ? 1 : 0, 3);
    for (const zeros of [138, 118]) put(1 | ((zeros - 11) << 1), 8);
    put(0, 3);
  }
  // An empty fixed block has 10 bits.
  while ((bits.length + spareBits) % 8 !== 0) put(0b010, 10);
  put((packed.read(start.input - 1, 1)[0] ?? 0) >> (8 - spareBits), spareBits);
  const bytes = new Uint8Array(bits.length / 8);
  bits.forEach((bit, at) => (bytes[at >> 3] = (bytes[at >> 3] ?? 0) | (bit << (at & 7))));
  return bytes;
}
