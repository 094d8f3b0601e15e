import fs from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from './errors';
import { fileError } from './file-source';
import { isHeldOpen, pathInfo, removeIfPossible } from './files';
import { sleep } from './sleep';

/** A lock is held for milliseconds, so one this old was left by a process that died. */
const STALE_MS = 10_000;
const PATIENCE_MS = 30_000;

/** Runs `use` while no other process that also asks can, so that `path` can be read, changed and written. */
export async function withFileLock<Result>(path: string, use: () => Result): Promise<Result> {
  const lock = `${path}.lock`;
  const deadline = Date.now() + PATIENCE_MS;
  while (!tryCreate(lock)) {
    if (Date.now() > deadline)
      throw new InputError(path, 'unreadable', `another program holds ${lock}, or it may not be written`);
    removeIfStale(lock);
    await sleep(5 + Math.random() * 20);
  }
  try {
    return use();
  } finally {
    removeIfPossible(lock);
  }
}

function tryCreate(lock: string): boolean {
  try {
    fs.mkdirSync(dirname(lock), { recursive: true });
    fs.writeFileSync(lock, '', { flag: 'wx' });
    return true;
  } catch (error) {
    // On Windows, a lock that is being removed is refused instead.
    const isTaken = (error as NodeJS.ErrnoException).code === 'EEXIST' || isHeldOpen(error);
    if (isTaken && pathInfo(dirname(lock))?.kind === 'folder') return false;
    throw fileError(lock, error);
  }
}

/** Under a second lock: of two waiters that both saw a stale lock, one would remove the other's new one. */
function removeIfStale(lock: string): void {
  const isStale = (file: string): boolean =>
    Math.abs(Date.now() - (pathInfo(file)?.modified ?? Date.now())) > STALE_MS;
  const guard = `${lock}.removing`;
  if (!isStale(lock)) return;
  if (isStale(guard)) removeIfPossible(guard);
  if (!tryCreate(guard)) return;
  if (isStale(lock)) removeIfPossible(lock);
  removeIfPossible(guard);
}
