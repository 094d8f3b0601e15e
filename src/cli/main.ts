#!/usr/bin/env node
// Starts the command line from the bytecode that the build saved, which halves the time of a small dump.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import type * as Program from './program';

type Wrapper = (module: object, load: NodeJS.Require, file: string, folder: string) => void;

/** Bytecode suits only the V8 that made it. Any other finds no file, and compiles the source. */
export const CODE_CACHE = join(__dirname, `cli-program.${process.versions.v8}-${process.arch}.cache`);

export function loadProgram(): typeof Program & { script: Script } {
  const filename = join(__dirname, 'cli-program.js');
  const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData: readCodeCache() });
  const program = { exports: {} as typeof Program };
  (script.runInThisContext() as Wrapper)(program, require, filename, __dirname);
  return { script, run: program.exports.run };
}

function readCodeCache(): Buffer | undefined {
  try {
    return readFileSync(CODE_CACHE);
  } catch {
    return undefined;
  }
}

if (require.main === module) {
  const { run } = loadProgram();
  // Node's own bytecode is void once a flag has changed, so the largest of its modules is loaded first.
  createHash('sha1');
  // V8 would optimize the disassembler's set-up code, which runs once, and wait for that before it exits.
  setFlagsFromString('--wasm-tiering-budget=1000000000');
  void run(process.argv.slice(2));
}
