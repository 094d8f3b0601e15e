// Where uploaded files are kept. A file is stored before the row that names it is committed, so a crash in
// between leaves a file that nothing names. Ids begin with their hour, so that a sweep finds those cheaply.
import { randomUUID } from 'node:crypto';
import type { StagedFile } from './staging';

export const HOUR = 60 * 60 * 1000;

export interface FileStore {
  /** Resolves with the new id once the file would survive a power cut. The staged file may be gone. */
  put(file: StagedFile): Promise<string>;
  read(id: string): AsyncIterable<Uint8Array>;
  /** Makes the content appear at `path`, which must not exist. */
  copyTo(id: string, path: string): Promise<void>;
  /** Where the file lies, for a store on this machine's disk. */
  localPath?(id: string): string;
  remove(ids: string[]): Promise<void>;
  /** The files that were stored in the hour that holds `time`. */
  idsOfHour(time: number): Promise<string[]>;
}

/** `2026-01-31/09/` */
export function hourPrefix(time: number): string {
  return `${new Date(time).toISOString().slice(0, 13).replace('T', '/')}/`;
}

/** Sorts after every id with that prefix. */
export function endOfPrefix(prefix: string): string {
  return `${prefix}~`;
}

export function newFileId(): string {
  return hourPrefix(Date.now()) + randomUUID();
}
