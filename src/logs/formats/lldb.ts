import { createCrash, type CrashReason, type Thread } from '../../model/crash';
import { integerOf, joinMessage } from '../facts/crash';
import { signalReason } from '../facts/faults';
import { abortMessage } from '../facts/last-words';
import { REASON_LINES } from '../facts/stacks';
import { cpuOfRegisters, registersIn } from '../facts/system';
import { lldbFrame } from '../frames/lldb';
import { parseHex, type LogFrame } from '../frames/log-frame';
import { markReturnAddresses } from '../frames/marks';
import type { LogFormat } from '../scan/log-format';

const THREAD = /^(\* )?thread #(\d+)(?:[,:].*)?$/;
/** Listings and commands may come between the parts of a session. */
const SESSION_GAP = 80;

export const lldb: LogFormat = {
  start: /(?:\* )?thread #\d+(?:[,:]|$)|(?:\* )?frame #\d+: /,
  read(log) {
    const threads = new Map<string, Thread>();
    const registers: string[] = [];
    let [current, stack, lastIndex]: [Thread | undefined, LogFrame[], number] = [undefined, [], -1];
    let stop: { thread: Thread; text: string } | undefined;
    let selected: Thread | undefined;
    log.readWhile(SESSION_GAP, (line) => {
      if (/^\(lldb\) (?:r|run|process launch)\b/.test(line)) return 'stop';
      if (/^[a-z]\w{1,5} = 0x[0-9a-f]{8}/.test(line)) return registers.push(line) > 0;
      const [heading, star, number = '1'] = THREAD.exec(line) ?? [];
      const frame = lldbFrame(line);
      if (!heading && !frame) return false;
      if (heading || !current) {
        current = threads.get(number) ?? {
          id: integerOf(/tid = (\w+)/.exec(line)?.[1] ?? number),
          frames: [],
        };
        current.name ??= /(?:name|queue) = '([^']*)'/.exec(line)?.[1];
        threads.set(number, current);
        if (star) selected ??= current;
        const text = /stop reason = (.*)/.exec(line)?.[1];
        if (text && (!stop || (isRoutine(stop.text) && !isRoutine(text)))) {
          stop = { thread: current, text };
          current.frames = [];
        }
        stack = [];
      }
      if (!frame) return true;
      const index = parseInt(line.slice(line.indexOf('#') + 1));
      if (index <= lastIndex) stack = [];
      lastIndex = index;
      if (stack.push(frame) > current.frames.length) current.frames = stack;
      return true;
    });
    const list = [...threads.values()];
    if (list.every(({ frames }) => frames.length === 0)) return undefined;
    for (const { frames } of list) markReturnAddresses(frames, 1);
    const crashing = (stop && !isRoutine(stop.text) ? stop.thread : selected) ?? list[0];
    const cpu = cpuOfRegisters(registers);
    if (crashing) crashing.context = registersIn(registers, cpu);
    const reason = stop && reasonOf(stop.text, log.before(REASON_LINES));
    const crashingThread = crashing ? list.indexOf(crashing) : 0;
    return {
      crash: createCrash('lldb backtrace', { reason, threads: list, crashingThread, system: { cpu } }),
      severity: 'fatal',
    };
  },
};

function isRoutine(stopReason: string): boolean {
  return /^(?:breakpoint|step|signal SIGSTOP|signal 0|exec|instruction step)/.test(stopReason);
}

function reasonOf(text: string, before: string[]): CrashReason {
  const { message, assertion } = abortMessage(before);
  const type =
    /^EXC_\w+/.exec(text)?.[0] ?? signalReason(text)?.type ?? text.split(/[:(]/, 1)[0]?.trim() ?? text;
  const address = parseHex(/address[=:] ?(0x[0-9a-f]+)/.exec(text)?.[1]);
  return {
    type,
    address,
    assertion,
    message: joinMessage([message, text === type || text === `signal ${type}` ? undefined : text]),
  };
}
