// Readers need bytes by offset, so what comes through a pipe goes to a temporary file first.
import fs from 'node:fs';
import os from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { ByteSource } from '../io/byte-source';
import { fileError, openFile } from '../io/file-source';

/** Standard input, or a pipe such as the shell's `<(command)`. */
export function isStream(file: string): boolean {
  try {
    return file === '-' || fs.statSync(file).isFIFO();
  } catch {
    return false;
  }
}

/** The stream's bytes, readable until the process ends. */
export async function spool(file: string): Promise<ByteSource> {
  const name = file === '-' ? 'standard input' : file;
  const folder = fs.mkdtempSync(join(os.tmpdir(), 'crashscene-'));
  process.once('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  const path = join(folder, 'input');
  try {
    await pipeline(file === '-' ? process.stdin : fs.createReadStream(file), fs.createWriteStream(path));
  } catch (error) {
    throw fileError(name, error);
  }
  const copy = openFile(path);
  process.prependOnceListener('exit', () => copy.close());
  return { name, size: copy.size, read: (offset, length) => copy.read(offset, length) };
}
