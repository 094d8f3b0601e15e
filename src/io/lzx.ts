// LZX as cabinets use it (MS-PATCH describes the format): one frame of up to 32 KB for each data block.
import { FormatError } from './errors';

const FRAME_BYTES = 32 * 1024;
const LITERALS = 256;
const LENGTH_SYMBOLS = 249;
const LONGEST_CODE = 16;
const POSITION_SLOTS: Partial<Record<number, number>> = {
  15: 30,
  16: 32,
  17: 34,
  18: 36,
  19: 38,
  20: 42,
  21: 50,
};
const BLOCK = { verbatim: 1, aligned: 2, uncompressed: 3 };

const footerBits = (slot: number): number => Math.min(17, Math.max(0, (slot >> 1) - 1));
const positionBase = (slot: number): number =>
  slot < 4 ? slot : slot < 36 ? (2 + (slot & 1)) << footerBits(slot) : (slot - 34) << 17;

/** Little-endian 16-bit words, each read from its highest bit down. */
class BitInput {
  private data: Uint8Array = new Uint8Array();
  private byte = 0;
  private bit = 0;

  /** Continues with `more`. A padding byte can be left over from the frame before. */
  feed(more: Uint8Array): void {
    const left = this.data.subarray(this.byte);
    this.data = left.length > 0 && left.length < FRAME_BYTES ? Buffer.concat([left, more]) : more;
    this.byte = 0;
  }

  peek(count: number): number {
    const { data, byte } = this;
    const high = (data[byte] ?? 0) | ((data[byte + 1] ?? 0) << 8);
    const low = (data[byte + 2] ?? 0) | ((data[byte + 3] ?? 0) << 8);
    return (((high << 16) | low) << this.bit) >>> (32 - count);
  }

  skip(count: number): void {
    this.byte += ((this.bit + count) >> 4) * 2;
    this.bit = (this.bit + count) & 15;
    if (this.byte > this.data.length) throw new FormatError('its LZX data is cut off');
  }

  read(count: number): number {
    const value = count === 0 ? 0 : this.peek(count);
    this.skip(count);
    return value;
  }

  /** To the next word; `always` passes a whole word when already at one. */
  align(always = false): void {
    if (always || this.bit > 0) this.skip(16 - this.bit);
  }

  bytes(count: number): Uint8Array {
    this.byte += count;
    this.skip(0);
    return this.data.subarray(this.byte - count, this.byte);
  }
}

/** A canonical Huffman code. */
class Code {
  /** For each length, the first 16-bit pattern past its codes, and what to add to a code to index `symbols`. */
  private readonly limits = new Int32Array(LONGEST_CODE + 1);
  private readonly shifts = new Int32Array(LONGEST_CODE + 1);
  private readonly symbols: number[] = [];

  constructor(lengths: Uint8Array) {
    for (let length = 1, code = 0; length <= LONGEST_CODE; length++, code *= 2) {
      this.shifts[length] = this.symbols.length - code;
      for (let at = lengths.indexOf(length); at >= 0; at = lengths.indexOf(length, at + 1), code++) {
        this.symbols.push(at);
      }
      this.limits[length] = code << (LONGEST_CODE - length);
    }
  }

  decode(input: BitInput): number {
    const pattern = input.peek(LONGEST_CODE);
    for (let length = 1; length <= LONGEST_CODE; length++) {
      if (pattern >= (this.limits[length] ?? 0)) continue;
      input.skip(length);
      return this.symbols[(pattern >> (LONGEST_CODE - length)) + (this.shifts[length] ?? 0)] ?? 0;
    }
    throw new FormatError('its LZX data holds an invalid code');
  }
}

export class LzxDecoder {
  private readonly input = new BitInput();
  private readonly window: Uint8Array;
  private readonly mainLengths: Uint8Array;
  private readonly lengthLengths = new Uint8Array(LENGTH_SYMBOLS);
  private readonly recentOffsets = new Uint32Array([1, 1, 1]);
  /** Absent in an uncompressed block. */
  private codes?: { main: Code; length: Code; aligned?: Code };
  private blockLeft = 0;
  private paddingBytes = 0;
  private written = 0;
  private translationSize?: number;

  constructor(windowBits: number) {
    const slots = POSITION_SLOTS[windowBits];
    if (!slots) throw new FormatError(`its LZX window of ${windowBits} bits is not valid`);
    this.window = new Uint8Array(1 << windowBits);
    this.mainLengths = new Uint8Array(LITERALS + slots * 8);
  }

  decodeFrame(packed: Uint8Array, size: number): Uint8Array {
    const { input, window, written } = this;
    if (size > FRAME_BYTES || written % FRAME_BYTES !== 0)
      throw new FormatError('an LZX frame has the wrong size');
    input.feed(packed);
    this.translationSize ??= input.read(1) ? (input.read(16) << 16) | input.read(16) : 0;
    const start = written % window.length;
    for (let at = start; at < start + size;) {
      if (this.blockLeft === 0) this.startBlock();
      const run = Math.min(this.blockLeft, start + size - at);
      if (this.codes) this.decodeRun(this.codes, at, at + run);
      else window.set(input.bytes(run), at);
      at += run;
      this.blockLeft -= run;
    }
    input.align();
    this.written += size;
    const frame = window.slice(start, start + size);
    if (this.translationSize !== 0 && written < 2 ** 30) restoreCalls(frame, written, this.translationSize);
    return frame;
  }

  private startBlock(): void {
    const { input } = this;
    input.bytes(this.paddingBytes);
    const type = input.read(3);
    this.blockLeft = input.read(16) * 256 + input.read(8);
    this.paddingBytes = type === BLOCK.uncompressed ? this.blockLeft & 1 : 0;
    if (type === BLOCK.uncompressed) {
      input.align(true);
      new Uint8Array(this.recentOffsets.buffer).set(input.bytes(12));
      this.codes = undefined;
      return;
    }
    if (type !== BLOCK.verbatim && type !== BLOCK.aligned)
      throw new FormatError(`LZX has no block type ${type}`);
    const aligned = type === BLOCK.aligned ? this.readPlainCode(8, 3) : undefined;
    this.updateLengths(this.mainLengths.subarray(0, LITERALS));
    this.updateLengths(this.mainLengths.subarray(LITERALS));
    this.updateLengths(this.lengthLengths);
    this.codes = { main: new Code(this.mainLengths), length: new Code(this.lengthLengths), aligned };
  }

  private readPlainCode(symbols: number, bits: number): Code {
    return new Code(Uint8Array.from({ length: symbols }, () => this.input.read(bits)));
  }

  /** Code lengths are sent as differences from the block before, in runs. */
  private updateLengths(lengths: Uint8Array): void {
    const { input } = this;
    const pretree = this.readPlainCode(20, 4);
    for (let at = 0, run; at < lengths.length; at += run) {
      const symbol = pretree.decode(input);
      run =
        symbol < 17
          ? 1
          : symbol === 17
            ? input.read(4) + 4
            : symbol === 18
              ? input.read(5) + 20
              : input.read(1) + 4;
      const difference = symbol === 19 ? pretree.decode(input) : symbol;
      const length = symbol === 17 || symbol === 18 ? 0 : ((lengths[at] ?? 0) + 34 - difference) % 17;
      lengths.fill(length, at, at + run);
    }
  }

  private decodeRun(codes: NonNullable<LzxDecoder['codes']>, start: number, end: number): void {
    const { input, window } = this;
    const mask = window.length - 1;
    for (let at = start; at < end;) {
      const symbol = codes.main.decode(input);
      if (symbol < LITERALS) {
        window[at++] = symbol;
        continue;
      }
      const stop = at + 2 + (symbol & 7) + ((symbol & 7) === 7 ? codes.length.decode(input) : 0);
      const offset = this.readOffset((symbol - LITERALS) >> 3, codes.aligned);
      if (stop > end) throw new FormatError('an LZX match runs past its block');
      for (; at < stop; at++) window[at] = window[(at - offset) & mask] ?? 0;
    }
  }

  private readOffset(slot: number, aligned: Code | undefined): number {
    const { input, recentOffsets: recent } = this;
    let offset: number;
    if (slot < recent.length) {
      offset = recent[slot] ?? 0;
      recent[slot] = recent[0] ?? 0;
    } else {
      const bits = footerBits(slot);
      const footer =
        aligned && bits >= 3 ? input.read(bits - 3) * 8 + aligned.decode(input) : input.read(bits);
      offset = positionBase(slot) + footer - 2;
      recent[2] = recent[1] ?? 0;
      recent[1] = recent[0] ?? 0;
    }
    return (recent[0] = offset);
  }
}

/** The compressor made the targets of x86 calls absolute, so that they repeat. */
function restoreCalls(frame: Uint8Array, position: number, translationSize: number): void {
  const view = new DataView(frame.buffer);
  for (let at = frame.indexOf(0xe8); at >= 0 && at < frame.length - 10; at = frame.indexOf(0xe8, at + 5)) {
    const target = view.getInt32(at + 1, true);
    if (target < -(position + at) || target >= translationSize) continue;
    view.setInt32(at + 1, target >= 0 ? target - (position + at) : target + translationSize, true);
  }
}
