import type { ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';

const WINDOW_BYTES = 32 * 1024;

/** Reads fields by offset through one window, and allocates nothing for each. For loops over a whole stream. */
export class StreamScanner {
  private window: Uint8Array = new Uint8Array();
  private start = 0;

  constructor(
    private readonly stream: ByteSource,
    private readonly what: string,
  ) {}

  u16(offset: number): number {
    if (offset < this.start || offset + 2 > this.start + this.window.length) {
      this.start = offset;
      this.window = this.stream.read(offset, WINDOW_BYTES);
      if (this.window.length < 2) throw new FormatError(`${this.what} is cut off at byte ${offset}`);
    }
    const at = offset - this.start;
    return (this.window[at] ?? 0) | ((this.window[at + 1] ?? 0) << 8);
  }

  u32(offset: number): number {
    return this.u16(offset) + this.u16(offset + 2) * 0x1_0000;
  }
}
