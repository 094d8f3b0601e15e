// Chromium, Electron and V8: a failed check or a signal, then a stack in the platform's own spelling.
import type { CrashReason } from '../../model/crash';
import { crashOfStack, integerOf, joinMessage } from '../facts/crash';
import { faultReason } from '../facts/faults';
import { readFrames } from '../facts/stacks';
import { cpuOfRegisters, registersIn } from '../facts/system';
import { appleFrame } from '../frames/apple';
import { glibcFrame } from '../frames/glibc';
import {
  createFrame,
  cutBrackets,
  withAddress,
  withLocation,
  withModule,
  type FrameGrammar,
} from '../frames/log-frame';
import { markInlinesByAddress, markReturnAddresses } from '../frames/marks';
import { numberedFrame } from '../frames/numbered';
import { chromiumWindowsFrame } from '../frames/windows';
import type { Cursor } from '../scan/cursor';
import type { LogFormat } from '../scan/log-format';

const CHECK = /^\[?FATAL:(\S+?[(:]\d+\)?)\] ?(.*)$/;
const V8_CHECK = /^Fatal (?:error in (.*), line (\d+)|(.*))$/;
const SIGNAL = /^Received (?:signal|fatal exception) /;

/** Node's ` 1: 0xb7b3e0 node::Abort() [node]`. */
const nodeFrame: FrameGrammar = (line) => {
  const [, address, text] = /^\d+: ((?:0x)?[0-9a-f]{6,16})(?: +(.*))?$/i.exec(line) ?? [];
  if (address === undefined) return undefined;
  const [name, module] = cutBrackets(text ?? '', '[]');
  return withModule(withAddress(createFrame(name.replace(/\+\d+$/, '')), address), module);
};

const frameOf: FrameGrammar = (line) =>
  numberedFrame(line) ??
  appleFrame(line) ??
  chromiumWindowsFrame(line) ??
  nodeFrame(line) ??
  glibcFrame(line);

export const chromium: LogFormat = {
  start:
    /\[?FATAL:\S{1,200}[(:]\d+\)?\]|Received (?:signal \d|fatal exception )|(?<=# )Fatal (?:error in |JavaScript |process )|FATAL ERROR: .{0,200}(?:Allocation failed|v8::)/,
  read(log) {
    const first = log.next()?.trim() ?? '';
    const [, place, checked] = CHECK.exec(first) ?? [];
    const [isV8, file, line] = V8_CHECK.exec(first) ?? [];
    const text = isV8
      ? joinMessage([file === undefined ? first : '', log.peek()?.replace(/^\s*#\s*/, '')])
      : checked;
    const frames = readStack(log);
    if (frames.length === 0 && SIGNAL.test(first) && !/signal (?:11|[4-8])\b|fatal/.test(first))
      return undefined;
    const origin = withLocation(createFrame(), place ?? (file && `${file}:${line}`));
    const reason = reasonOf(text ?? first, SIGNAL.test(first));
    const crash = crashOfStack(
      'Chromium crash',
      reason,
      frames.length === 0 && origin.file ? [origin] : frames,
    );
    if (frames.length > 0 && origin.file) crash.causes.push({ relation: 'Failed at', frames: [origin] });
    if (log.seek(1, (next) => next === 'Task trace:')) {
      log.next();
      crash.causes.push({ relation: 'Posted from', frames: readFrames(log, frameOf, 0) });
    }
    // A failed check ends in a signal, whose handler prints the same stack again.
    if (!SIGNAL.test(first) && log.seek(frames.length > 0 ? 25 : 3, (next) => SIGNAL.test(next))) {
      log.next();
      const again = readStack(log);
      if (frames.length === 0 && again.length > 0) crash.threads = [{ frames: again }];
    }
    const registers: string[] = [];
    log.readWhile(
      0,
      (next) =>
        /^\w{2,3}: [0-9a-f]{8,16} /.test(next) &&
        registers.push(next.replace(/\b([a-d]x|[sd]i):/g, 'r$1:')) > 0,
    );
    crash.system.cpu = cpuOfRegisters(registers);
    const [thread] = crash.threads;
    if (thread?.frames.length) thread.context = registersIn(registers, crash.system.cpu);
    crash.process.id = integerOf(/\[(\d+):/.exec(log.lead)?.[1]);
    return { crash, severity: frames.length > 0 || !SIGNAL.test(first) ? 'fatal' : 'error' };
  },
};

function readStack(log: Cursor): ReturnType<typeof readFrames> {
  let passed = false;
  const found = log.seek(
    12,
    (line) => !(passed ||= SIGNAL.test(line) || line.includes(':FATAL:')) && frameOf(line),
  );
  return found ? markReturnAddresses(markInlinesByAddress(readFrames(log, frameOf)), 0) : [];
}

function reasonOf(message: string, isSignal: boolean): CrashReason {
  const failed = /check failed|NOTREACHED/i.test(message);
  const fault = isSignal ? faultReason(message) : undefined;
  return (
    fault ?? {
      type: failed ? 'Check failed' : 'Fatal error',
      message,
      assertion: failed ? message : undefined,
    }
  );
}
