import { readReusing, type ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';

/** All scanners share one buffer, and `holder` is the one whose bytes are in it. */
const buffer = new Uint8Array(32 * 1024);
let holder: symbol | undefined;

/** Reads fields by offset through one window, and allocates nothing for each. For loops over a whole stream. */
export class StreamScanner {
  private readonly id = Symbol();
  private window: Uint8Array = buffer;
  private start = 0;

  constructor(
    private readonly stream: ByteSource,
    private readonly what: string,
  ) {}

  u16(offset: number): number {
    if (holder !== this.id || offset < this.start || offset + 2 > this.start + this.window.length) {
      holder = undefined;
      this.start = offset;
      this.window = readReusing(this.stream, offset, buffer);
      if (this.window.length < 2) throw new FormatError(`${this.what} is cut off at byte ${offset}`);
      holder = this.id;
    }
    const at = offset - this.start;
    return (this.window[at] ?? 0) | ((this.window[at + 1] ?? 0) << 8);
  }

  u32(offset: number): number {
    return this.u16(offset) + this.u16(offset + 2) * 0x1_0000;
  }
}
