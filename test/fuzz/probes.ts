// Watches one run from inside: branches taken, errors caught, memory asked for, and time spent.
import { Worker } from 'node:worker_threads';
import { LIMITS } from '../../src/io/limits';

/** Inputs are under a megabyte, so nothing in them justifies more. */
const LARGEST_ALLOCATION = 40 * 1024 * 1024;
const SLOW_CPU_MS = 5000;
const ENDLESS_CPU_MS = 20_000;

const taken = new Uint8Array(1 << 17);
export const seen = { branches: 0, problem: undefined as string | undefined };

/** A mistake of the program, as opposed to a library's word on bad data. */
function isInternal(error: unknown) {
  const isOwnKind =
    error instanceof TypeError || error instanceof RangeError || error instanceof ReferenceError;
  const { code = '', message = '' } = (error ?? {}) as NodeJS.ErrnoException;
  if (error instanceof SyntaxError) return !message.includes('JSON');
  return (
    (isOwnKind || error instanceof URIError) &&
    code !== 'ERR_BUFFER_TOO_LARGE' &&
    !/^.*\n +at decodeURI/.test(error.stack!)
  );
}

export const describe = (error: unknown) =>
  ((error as Error).stack ?? String(error)).split('\n', 7).join('\n');

Object.assign(globalThis, {
  probeBranch(id: number, condition: unknown) {
    const slot = 2 * id + (condition ? 1 : 0);
    if (taken[slot] === 0) seen.branches += taken[slot] = 1;
    return condition;
  },
  probeCatch(error: unknown) {
    if (isInternal(error)) seen.problem ??= `caught ${describe(error)}`;
  },
});

// Memory outside the heap passes the heap's cap, and costs nothing until it is written to.
function checkAllocation(bytes: number) {
  if (bytes <= LARGEST_ALLOCATION) return;
  const problem = describe(new Error(`${bytes} bytes were allocated`)).replace(/\n.*\n.*/, '');
  // The window that a zstd frame asks for has a limit of its own.
  if (!problem.includes('at rzfh') || bytes > 2 * LIMITS.zstdWindowBytes) seen.problem ??= problem;
}
for (const name of Object.getOwnPropertyNames(globalThis).filter((each) =>
  /^(?:\w+\d+Array|ArrayBuffer)$/.test(each),
)) {
  globalThis[name] = new Proxy(globalThis[name], {
    construct(Type, parameters) {
      if (typeof parameters[0] === 'number') checkAllocation(parameters[0] * (Type.BYTES_PER_ELEMENT ?? 1));
      return new Type(...parameters);
    },
  });
}
for (const name of ['alloc', 'allocUnsafe', 'allocUnsafeSlow']) {
  const allocate = Buffer[name];
  Buffer[name] = (size: number, ...rest: unknown[]) => (checkAllocation(size), allocate(size, ...rest));
}

export function cpuMs() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

// The watchdog counts CPU time, so that a busy machine makes no finding.
const runCount = new Int32Array(new SharedArrayBuffer(4));
const WATCHDOG = `
  const runCount = require('node:worker_threads').workerData;
  let [run, since] = [-1, 0];
  setInterval(() => {
    const { user, system } = process.cpuUsage();
    if (run !== runCount[0]) [run, since] = [runCount[0], user + system];
    if (user + system - since < ${ENDLESS_CPU_MS * 1000}) return;
    require('node:fs').writeSync(2, 'it did not end');
    process.kill(process.pid, 'SIGKILL');
  }, 1000);`;
new Worker(WATCHDOG, { eval: true, workerData: runCount }).unref();

/** What was wrong with the run, if anything, and whether it gave a result. */
export async function watch(run: () => unknown, isRefusal: (error: unknown) => boolean) {
  const start = cpuMs();
  let gaveResult = false;
  runCount[0]++;
  seen.problem = undefined;
  try {
    await run();
    gaveResult = true;
  } catch (error) {
    if (!isRefusal(error)) seen.problem = `threw ${describe(error)}`;
  }
  const spent = cpuMs() - start;
  return {
    gaveResult,
    spent,
    problem: seen.problem ?? (spent > SLOW_CPU_MS ? `took ${Math.round(spent)} ms` : undefined),
  };
}
