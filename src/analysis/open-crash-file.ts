// Tells a file's format by its content, and reads the crashes in it.
import { isMinidump, readMinidump } from '../dumps/minidump/read-minidump';
import type { ByteSource } from '../io/byte-source';
import { InputError } from '../io/errors';
import { openFile } from '../io/file-source';
import type { Capture } from '../model/capture';
import type { TeamConfig } from '../model/team-config';

export interface CrashFile {
  /** At least one; the main crash comes first. They read from the file until it is closed. */
  captures: Capture[];
  close(): void;
}

export interface OpenOptions {
  config?: TeamConfig;
}

/** Throws an InputError. */
export async function openCrashFile(path: string, options: OpenOptions = {}): Promise<CrashFile> {
  const file = openFile(path);
  try {
    const read = await readCrashes(file, options);
    return {
      captures: read.captures,
      close() {
        read.close();
        file.close();
      },
    };
  } catch (error) {
    file.close();
    throw error;
  }
}

/** Throws an InputError. Closing the result leaves `source` open. */
export async function readCrashes(source: ByteSource, options: OpenOptions = {}): Promise<CrashFile> {
  if (isMinidump(source.read(0, 64))) return { captures: [readMinidump(source)], close() {} };
  throw new InputError(source.name, 'wrong-kind', 'it is not a minidump');
}
