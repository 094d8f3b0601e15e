// Collects unpacked bytes: a little in memory, more in a temporary file that no other process can open.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import { join } from 'node:path';
import { availableLength, sourceOfBytes, type ByteSource } from './byte-source';
import { InputError } from './errors';
import { fileError } from './file-source';
import { limitOfBytes, LIMITS } from './limits';

const IN_MEMORY_BYTES = 1024 * 1024;
/** Of all spools together, as an archive may hold thousands of small dumps. */
const ALL_IN_MEMORY_BYTES = 64 * IN_MEMORY_BYTES;
const ZEROS = Buffer.alloc(IN_MEMORY_BYTES);

export interface OpenedSource extends ByteSource {
  /** A sentence, where the bytes are incomplete or may be wrong. */
  damage?: string;
  close(): void;
}

/** For a source whose owner closes it. */
export function borrowed(source: ByteSource, name = source.name): OpenedSource {
  const { size, stamp } = source;
  return { name, size, stamp, read: (offset, length) => source.read(offset, length), close() {} };
}

let bytesInMemory = 0;

export class Spool {
  size = 0;
  private chunks: Uint8Array[] = [];
  private descriptor?: number;

  constructor(private readonly name: string) {}

  write(chunk: Uint8Array): void {
    if (this.size + chunk.length > LIMITS.unpackedFileBytes) {
      throw new InputError(
        this.name,
        'over-limit',
        `it is larger than ${limitOfBytes(LIMITS.unpackedFileBytes)}`,
      );
    }
    try {
      const fits = this.size + chunk.length <= IN_MEMORY_BYTES && bytesInMemory < ALL_IN_MEMORY_BYTES;
      if (this.descriptor === undefined && !fits) this.moveToDisk();
      if (this.descriptor === undefined) this.chunks.push(Buffer.from(chunk));
      else writeSparsely(this.descriptor, chunk, this.size);
    } catch (error) {
      throw this.diskError(error);
    }
    this.size += chunk.length;
  }

  finish(): OpenedSource {
    if (this.descriptor === undefined) {
      let counted = this.size;
      bytesInMemory += counted;
      const close = (): void => {
        bytesInMemory -= counted;
        counted = 0;
      };
      return { ...sourceOfBytes(this.name, Buffer.concat(this.chunks.splice(0))), close };
    }
    return {
      name: this.name,
      size: this.size,
      read: (offset, length) => this.read(offset, length),
      close: () => this.discard(),
    };
  }

  discard(): void {
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private moveToDisk(): void {
    const path = join(os.tmpdir(), `crashscene-${randomUUID()}`);
    this.descriptor = fs.openSync(path, 'wx+', 0o600);
    // With no name, the file goes when it is closed, even if this process is killed.
    fs.unlinkSync(path);
    writeSparsely(this.descriptor, Buffer.concat(this.chunks.splice(0)), 0);
  }

  private read(offset: number, length: number): Uint8Array {
    if (this.descriptor === undefined) throw new InputError(this.name, 'unreadable', 'it has been closed');
    // Zeros at the end were never written, and stay as they are here.
    const bytes = new Uint8Array(availableLength(this.size, offset, length));
    for (let filled = 0, count = 1; filled < bytes.length && count > 0; filled += count) {
      count = fs.readSync(
        this.descriptor,
        bytes,
        filled,
        Math.min(bytes.length - filled, 2 ** 30),
        offset + filled,
      );
    }
    return bytes;
  }

  private diskError(error: unknown): InputError {
    const reason = `it could not be unpacked in ${os.tmpdir()}: ${fileError(this.name, error).reason}`;
    return new InputError(this.name, 'unreadable', reason);
  }
}

export function isAllZeros(chunk: Uint8Array): boolean {
  return chunk.length <= ZEROS.length && ZEROS.subarray(0, chunk.length).equals(chunk);
}

/** Cores are mostly zeros, which take no room as holes. */
function writeSparsely(descriptor: number, chunk: Uint8Array, position: number): void {
  if (isAllZeros(chunk)) return;
  for (let written = 0; written < chunk.length;) {
    written += fs.writeSync(descriptor, chunk, written, chunk.length - written, position + written);
  }
}
