import { createCrash, type Cause, type CrashReason, type Thread } from '../../model/crash';
import { crashOfStack, joinMessage } from '../facts/crash';
import { signalReason, windowsReason } from '../facts/faults';
import { lastWords } from '../facts/last-words';
import { cpuOfRegisters, registersIn, timeIn } from '../facts/system';
import { goFrame } from '../frames/two-line';
import type { Cursor } from '../scan/cursor';
import type { LogFormat } from '../scan/log-format';

const GOROUTINE = /^goroutine (\d+)(?: gp=\w+ m=\w+(?: mp=\w+)?)? \[(.*)\]:?$/;
const FIRST_WORDS = /^(?:panic: |fatal error: |SIG[A-Z]+: |Exception 0x|unexpected fault address)/;
const HEAD_LINES = 60;

export const go: LogFormat = {
  start: /goroutine \d+ (?:gp=|\[)|runtime stack:$/,
  read(log) {
    const threads: Thread[] = [];
    const causes: Cause[] = [];
    const registers: string[] = [];
    log.readWhile(2, (line) => {
      const [, id, state] = GOROUTINE.exec(line) ?? [];
      if (id !== undefined || line === 'runtime stack:') {
        // A second running goroutine after other text is another panic that the program recovered from.
        if (threads.length > 0 && state === 'running' && log.peek(-2)?.trim() !== '') return 'stop';
        return (
          threads.push(
            id
              ? { id: Number(id), name: `goroutine ${id} [${state}]`, frames: [] }
              : { name: 'runtime stack', frames: [] },
          ) > 0
        );
      }
      if (FIRST_WORDS.test(line)) return 'stop';
      if (/^[a-z]\w{1,5} +0x[0-9a-f]+$/.test(line)) return registers.push(line) > 0;
      const creator = /^created by (\S+)(?: in (goroutine \d+))?/.exec(line);
      const frame = goFrame(creator?.[1] ?? line, log.peek()?.trim() ?? '');
      if (!frame) return /^\.\.\.(?:additional|\d+) frames elided|^goroutine running on other/.test(line);
      log.next();
      const thread = threads.at(-1);
      if (!creator) thread?.frames.push(frame);
      else if (thread === threads[crashingIndex(threads)])
        causes.push({ relation: `Created by ${creator[2] ?? 'a call'}`, frames: [frame] });
      return true;
    });
    if (threads.every(({ frames }) => frames.length === 0)) return undefined;
    const crashingThread = crashingIndex(threads);
    const { reason, earlier, fatal, time } = readHead(log);
    const cpu = cpuOfRegisters(registers);
    const thread = threads[crashingThread];
    if (thread) thread.context = registersIn(registers, cpu);
    const crash = createCrash('Go panic', {
      reason,
      time,
      threads,
      crashingThread,
      causes: [...earlier, ...causes],
      system: { cpu },
    });
    return { crash, severity: fatal ? 'fatal' : reason ? 'error' : 'warning' };
  },
};

/** The race detector's report: the two accesses, then where their goroutines were started. */
export const goRace: LogFormat = {
  start: /WARNING: DATA RACE$/,
  read(log) {
    const stacks: Cause[] = [];
    log.next();
    log.readWhile(1, (line) => {
      if (line.startsWith('====')) return 'stop';
      const frame = goFrame(line, log.peek()?.trim() ?? '');
      if (!frame) return line.endsWith(':') && stacks.push({ relation: line.slice(0, -1), frames: [] }) > 0;
      stacks.at(-1)?.frames.push(frame);
      return log.next() !== undefined;
    });
    const [first, ...causes] = stacks;
    const crash =
      first && crashOfStack('Go race report', { type: 'DATA RACE', message: first.relation }, first.frames);
    return crash && { crash: { ...crash, causes }, severity: 'error' };
  },
};

/** The runtime prints the failing goroutine first, after its own system stack. */
function crashingIndex([first, second]: Thread[]): number {
  return !first?.id && second && /\[(?:running|syscall)/.test(second.name ?? '') ? 1 : 0;
}

function readHead(log: Cursor): { reason?: CrashReason; earlier: Cause[]; fatal: boolean; time?: number } {
  const lines = log
    .before(HEAD_LINES)
    .map((line) => line.slice(Math.max(line.search(/(?<=^|\s)(?:panic|fatal error): /), 0)));
  let back = lines.findIndex((line) => FIRST_WORDS.test(line));
  if (back < 0) {
    const words = lastWords(lines.slice(0, 4));
    return {
      reason: words?.reason,
      earlier: [],
      fatal: false,
      time: words && timeIn(log.prefixed(words.back)),
    };
  }
  const nearest = lines[back] ?? '';
  const following = lines.slice(0, back).reverse();
  const earlier: Cause[] = [];
  while (nearest.startsWith('panic: ') && lines[back + 1]?.startsWith('panic: ')) {
    earlier.push({
      relation: 'After',
      type: 'panic',
      message: lines[++back]?.slice('panic: '.length),
      frames: [],
    });
  }
  const [type = '', message] = nearest.split(/: (.*)/);
  const signal =
    following.find((line) => line.startsWith('[signal ')) ?? (/^[SE]/.test(nearest) ? nearest : '');
  const fault = signalReason(signal) ?? windowsReason(signal);
  const reason = { type, address: fault?.address, message: joinMessage([message, ...following]) };
  if (type.startsWith('Exception')) Object.assign(reason, fault, { message: nearest });
  log.startAt(back);
  return { reason, earlier, fatal: true, time: timeIn(log.prefixed(back)) };
}
