import { FormatError } from './errors';

/** Bytes by offset. Reads are synchronous, since the engine runs off the editor's thread. */
export interface ByteSource {
  /** The path or label to show in messages. */
  readonly name: string;
  readonly size: number;
  /** Changes whenever the content may have, so it can key a cache. Absent for bytes that are not a file. */
  readonly stamp?: string;
  /** Up to `length` bytes, fewer where the source ends. Callers must not write to the result. */
  read(offset: number, length: number): Uint8Array;
  /** Fills `target` as far as the source goes, and returns that count. See `readReusing`. */
  readInto?(target: Uint8Array, offset: number): number;
}

/** Up to `buffer.length` bytes, which may lie in `buffer`. New memory costs more than reading does. */
export function readReusing(source: ByteSource, offset: number, buffer: Uint8Array): Uint8Array {
  return source.readInto
    ? buffer.subarray(0, source.readInto(buffer, offset))
    : source.read(offset, buffer.length);
}

/** How many of the wanted bytes exist, so that no allocation is sized by a number in a file. */
export function availableLength(size: number, offset: number, length: number): number {
  return offset >= 0 && length > 0 ? Math.max(0, Math.min(length, size - offset)) : 0;
}

export function sourceOfBytes(name: string, bytes: Uint8Array): ByteSource {
  return {
    name,
    size: bytes.length,
    read: (offset, length) => bytes.subarray(offset, offset + availableLength(bytes.length, offset, length)),
  };
}

/** A window on `source`, cut short where the source ends. */
export function sliceSource(source: ByteSource, start: number, wantedSize: number): ByteSource {
  const size = availableLength(source.size, start, wantedSize);
  return {
    name: source.name,
    size,
    stamp: source.stamp && `${source.stamp}@${start}+${size}`,
    read: (offset, length) => source.read(start + offset, availableLength(size, offset, length)),
    readInto:
      source.readInto &&
      ((target, offset) =>
        source.readInto?.(target.subarray(0, availableLength(size, offset, target.length)), start + offset) ??
        0),
  };
}

/** Exactly `length` bytes, or a FormatError that says `what` is cut off. */
export function readExactly(source: ByteSource, offset: number, length: number, what: string): Uint8Array {
  const fits = availableLength(source.size, offset, length) === length;
  const bytes = fits ? source.read(offset, length) : undefined;
  if (bytes?.length !== length) {
    throw new FormatError(
      `${what} is cut off: it needs ${length} bytes at offset ${offset} of ${source.size}`,
    );
  }
  return bytes;
}

/** Whether `bytes` holds `magic`, one byte per character, at `offset`. */
export function hasMagic(bytes: Uint8Array, magic: string, offset = 0): boolean {
  for (let index = 0; index < magic.length; index++) {
    if (bytes[offset + index] !== magic.charCodeAt(index)) return false;
  }
  return true;
}
