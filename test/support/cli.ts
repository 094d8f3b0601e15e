import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { scratchFolder } from './scratch';

export const CLI = path.join(import.meta.dirname, '../../dist/cli.js');

/** Runs the built command in `cwd`, with an empty cache and no symbol servers from the environment. */
export function runCli(cwd: string, args: string[], input?: string | Uint8Array) {
  const env = { PATH: process.env.PATH, CRASHSCENE_CACHE: scratchFolder() };
  return spawnSync(process.execPath, [CLI, ...args], {
    cwd,
    env,
    input,
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
}
