// Readers need bytes by offset, so what comes through a pipe is collected first.
import fs from 'node:fs';
import type { ByteSource } from '../io/byte-source';
import { fileError } from '../io/file-source';
import { Spool } from '../io/spool';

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
  const collected = new Spool(name);
  try {
    for await (const chunk of file === '-' ? process.stdin : fs.createReadStream(file)) {
      collected.write(chunk as Buffer);
    }
  } catch (error) {
    collected.discard();
    throw fileError(name, error);
  }
  return collected.finish();
}
