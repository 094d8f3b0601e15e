import fs from 'node:fs';
import { resolve } from 'node:path';
import { availableLength, type ByteSource } from './byte-source';
import { InputError, messageOf } from './errors';

export interface FileSource extends ByteSource {
  readonly stamp: string;
  close(): void;
}

/**
 * Windows lets no linker replace a file that is open, so there it is let go between bursts of reading.
 * Elsewhere it stays open, and so stays readable when a new build takes its name.
 */
const IDLE_MS = process.platform === 'win32' ? 2000 : undefined;

/** Without O_NONBLOCK, opening a named pipe would wait for a writer for ever. */
const READ_FLAGS = fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0);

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
export function openFile(path: string, idleMs = IDLE_MS): FileSource {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(path, READ_FLAGS);
    const stats = fs.fstatSync(descriptor);
    if (stats.isFile()) return new OpenFile(path, descriptor, stats, idleMs);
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
  private readonly path: string;
  private idleTimer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(
    readonly name: string,
    private descriptor: number | undefined,
    stats: fs.Stats,
    idleMs: number | undefined,
  ) {
    this.size = stats.size;
    this.path = resolve(name);
    this.stamp = this.stampOf(stats);
    if (idleMs !== undefined) this.idleTimer = setTimeout(() => this.release(), idleMs).unref();
  }

  read(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(availableLength(this.size, offset, length));
    const filled = this.readInto(bytes, offset);
    return filled < bytes.length ? bytes.subarray(0, filled) : bytes;
  }

  readInto(target: Uint8Array, offset: number): number {
    if (this.isClosed) throw new InputError(this.name, 'unreadable', 'it has been closed');
    const length = availableLength(this.size, offset, target.length);
    let filled = 0;
    try {
      this.idleTimer?.refresh();
      this.descriptor ??= this.reopen();
      for (let count = -1; filled < length && count !== 0; filled += count) {
        count = fs.readSync(
          this.descriptor,
          target,
          filled,
          Math.min(length - filled, 2 ** 30),
          offset + filled,
        );
      }
    } catch (error) {
      throw fileError(this.name, error);
    }
    return filled;
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.idleTimer);
    this.release();
  }

  private release(): void {
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private reopen(): number {
    const descriptor = fs.openSync(this.path, READ_FLAGS);
    if (this.stampOf(fs.fstatSync(descriptor)) === this.stamp) return descriptor;
    fs.closeSync(descriptor);
    throw new InputError(this.name, 'unreadable', 'it has changed since it was opened');
  }

  private stampOf(stats: fs.Stats): string {
    return `${this.path}|${stats.size}|${stats.mtimeMs}|${stats.ctimeMs}`;
  }
}
