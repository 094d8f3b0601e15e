import fs from 'node:fs';
import { resolve } from 'node:path';
import { availableLength, type ByteSource } from './byte-source';
import { InputError, messageOf } from './errors';

export interface FileSource extends ByteSource {
  readonly stamp: string;
  close(): void;
}

const CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EBUSY: 'another program has locked it',
  ENOSPC: 'the disk is full',
};

/** Turns an error of the file system into a message for the user. */
export function fileError(path: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const code = (error as NodeJS.ErrnoException | undefined)?.code ?? '';
  return new InputError(path, 'unreadable', CAUSES[code] ?? messageOf(error));
}

/** Opens a regular file, or throws an InputError. */
export function openFile(path: string): FileSource {
  let descriptor: number | undefined;
  try {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer for ever.
    descriptor = fs.openSync(path, fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0));
    const stats = fs.fstatSync(descriptor);
    if (stats.isFile()) return new OpenFile(path, descriptor, stats);
    const reason = stats.isDirectory() ? 'it is a folder, not a file' : 'it is not a regular file';
    throw new InputError(path, 'wrong-kind', reason);
  } catch (error) {
    if (descriptor !== undefined) fs.closeSync(descriptor);
    throw fileError(path, error);
  }
}

/** Runs `use` on a file and closes it. */
export function withFile<Result>(path: string, use: (file: FileSource) => Result): Result {
  const file = openFile(path);
  try {
    return use(file);
  } finally {
    file.close();
  }
}

class OpenFile implements FileSource {
  readonly size: number;
  readonly stamp: string;

  constructor(
    readonly name: string,
    private descriptor: number | undefined,
    stats: fs.Stats,
  ) {
    this.size = stats.size;
    this.stamp = `${resolve(name)}|${stats.size}|${stats.mtimeMs}|${stats.ctimeMs}`;
  }

  read(offset: number, length: number): Uint8Array {
    if (this.descriptor === undefined) throw new InputError(this.name, 'unreadable', 'it has been closed');
    const bytes = new Uint8Array(availableLength(this.size, offset, length));
    let filled = 0;
    try {
      while (filled < bytes.length) {
        const wanted = Math.min(bytes.length - filled, 2 ** 30);
        const count = fs.readSync(this.descriptor, bytes, filled, wanted, offset + filled);
        if (count === 0) return bytes.subarray(0, filled);
        filled += count;
      }
    } catch (error) {
      throw fileError(this.name, error);
    }
    return bytes;
  }

  close(): void {
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
