// How much one opened file may unpack to, with all the archives inside it.
import { hasMagic } from './byte-source';
import { InputError } from './errors';
import { limitOfBytes, LIMITS } from './limits';
import { isAllZeros } from './spool';

export class UnpackBudget {
  private spent = 0;
  private expansionLeft: number = LIMITS.expansionFreeBytes;

  constructor(private readonly mostBytes: number = LIMITS.unpackedFileBytes) {}

  /** For each file that is opened from outside any archive. */
  allowFor(packedBytes: number): this {
    this.expansionLeft += packedBytes * LIMITS.expansion;
    return this;
  }

  /** Throws an InputError if that many more bytes would be too many. */
  expect(name: string, bytes: number): void {
    if (this.spent + bytes > this.mostBytes)
      throw new InputError(name, 'over-limit', `it unpacks to more than ${limitOfBytes(this.mostBytes)}`);
  }

  /** A function to call with each piece of one file, which throws an InputError at the first that is too much. */
  meter(name: string): (chunk: Uint8Array) => void {
    let kind: 'dump' | 'tar' | 'other' | undefined;
    return (chunk) => {
      if (chunk.length === 0) return;
      this.expect(name, chunk.length);
      this.spent += chunk.length;
      // Memory that was never used, or is filled with one pattern, shrinks to almost nothing.
      kind ??= kindOf(chunk);
      if (kind === 'dump' || (kind === 'tar' && isAllZeros(chunk))) return;
      this.expand(name, chunk.length);
    };
  }

  /** Counts bytes that are no dump. Throws an InputError if they are too many. */
  expand(name: string, bytes: number): void {
    if ((this.expansionLeft -= bytes) >= 0) return;
    const reason = `it unpacks to more than the limit of ${LIMITS.expansion} times its size: unpack it first if it is genuine`;
    throw new InputError(name, 'over-limit', reason);
  }
}

function kindOf(head: Uint8Array): 'dump' | 'tar' | 'other' {
  const ET_CORE = 4;
  if (hasMagic(head, 'MDMP') || (hasMagic(head, '\x7fELF') && head[16] === ET_CORE)) return 'dump';
  return hasMagic(head, 'ustar', 257) ? 'tar' : 'other';
}
