// Where an executable's code lies and which of its bytes a file holds, for ELF and Mach-O alike.
import { sliceSource, type ByteSource } from '../../io/byte-source';
import type { Range } from './range-index';

/** Addresses are as linked. */
export interface ImagePart extends Range {
  isCode: boolean;
  /** Neither the program nor the loader writes to it. */
  isConstant?: boolean;
  /** Undefined where the file lacks the bytes, as a debug file does. */
  fileOffset: number | undefined;
}

export class ImageLayout {
  readonly lowestCodeAddress: number;
  private readonly code: readonly ImagePart[];
  private readonly stored: readonly ImagePart[];

  constructor(
    readonly source: ByteSource,
    parts: readonly ImagePart[],
  ) {
    this.code = parts.filter(({ isCode, start, end }) => isCode && end > start);
    this.stored = parts.filter(({ fileOffset }) => fileOffset !== undefined);
    const lowest = this.code.reduce((least, { start }) => Math.min(least, start), Infinity);
    this.lowestCodeAddress = lowest === Infinity ? 1 : lowest;
  }

  get holdsCode(): boolean {
    return this.code.some(({ fileOffset }) => fileOffset !== undefined);
  }

  codeAt(address: number): Range | undefined {
    return partAt(this.code, address);
  }

  isCode(address: number): boolean | undefined {
    return this.code.length === 0 ? undefined : this.codeAt(address) !== undefined;
  }

  /** Shorter, or empty, where the file's bytes end. */
  read(address: number, length: number): Uint8Array {
    return this.bytesFrom(address).read(0, length);
  }

  readConstant(address: number, length: number): Uint8Array | undefined {
    return partAt(this.stored, address)?.isConstant ? this.read(address, length) : undefined;
  }

  /** From `address` to the end of its part. */
  bytesFrom(address: number, size = Infinity): ByteSource {
    const part = partAt(this.stored, address);
    if (part?.fileOffset === undefined) return sliceSource(this.source, 0, 0);
    return sliceSource(
      this.source,
      part.fileOffset + address - part.start,
      Math.min(size, part.end - address),
    );
  }
}

function partAt(parts: readonly ImagePart[], address: number): ImagePart | undefined {
  return parts.find(({ start, end }) => start <= address && address < end);
}
