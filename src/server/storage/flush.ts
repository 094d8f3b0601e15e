// Waits until the disk itself has a file. Only the wait is worth a trip to another thread.
import fs from 'node:fs';
import { promisify } from 'node:util';

export function flushFile(path: string): Promise<void> {
  return flush(path, 'r+');
}

/** Makes the folder's entries last. Windows cannot open a folder for this, and NTFS journals them. */
export async function flushFolder(path: string): Promise<void> {
  if (process.platform !== 'win32') await flush(path, 'r');
}

async function flush(path: string, flags: string): Promise<void> {
  const descriptor = fs.openSync(path, flags);
  try {
    await promisify(fs.fsync)(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}
