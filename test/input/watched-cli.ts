import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { CLI } from '../support/cli';
import { scratchFolder } from '../support/scratch';

/** Far more than any run here needs, and far less than one that is quadratic or has no bound. */
const MOST_SECONDS = 100;

/** Runs the built command under caps on heap and time, and tells its peak memory and the network paths that it tried. */
export async function watchCli(
  cwd: string,
  args: string[],
  { cache = scratchFolder(), heapMegabytes = 256, env = {} } = {},
) {
  const flags = [
    `--max-old-space-size=${heapMegabytes}`,
    '--require',
    path.join(import.meta.dirname, 'watcher.cjs'),
  ];
  const child = spawn(process.execPath, [...flags, CLI, ...args], {
    cwd,
    env: { PATH: process.env.PATH, CRASHSCENE_CACHE: cache, ...env },
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    timeout: MOST_SECONDS * 1000,
  });
  const outputs = Promise.all([1, 2, 3].map((descriptor) => text(child.stdio[descriptor])));
  const [[status, signal], [stdout, stderr, watched]] = await Promise.all([once(child, 'close'), outputs]);
  if (signal) throw new Error(`It was ended by ${signal}: ${/FATAL.*/.exec(stderr)?.[0] ?? 'out of time'}`);
  const { peakMegabytes, networkPaths }: { peakMegabytes: number; networkPaths: string[] } =
    JSON.parse(watched);
  return { status, stdout, stderr, said: stdout + stderr, peakMegabytes, networkPaths };
}
