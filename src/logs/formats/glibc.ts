// `backtrace_symbols`, from a program's own handler or from glibc's abort on a damaged heap.
import { MemoryMap } from '../facts/modules';
import { readFrames, reportOfStack } from '../facts/stacks';
import { appleFrame } from '../frames/apple';
import { glibcFrame } from '../frames/glibc';
import { markReturnAddresses, markSignalFrame } from '../frames/marks';
import type { FrameGrammar } from '../frames/log-frame';
import type { LogFormat } from '../scan/log-format';

/** Handlers often number the lines. */
const numbered: FrameGrammar = (line) =>
  glibcFrame(line.replace(/^(?:\[bt\]:? ?)?(?:#\d+:?|[[(]\d+[\])]:?|\d+[:.)]?)\s+/, ''));

export const glibc: LogFormat = {
  start:
    /(?:(?:#\d{1,7}:?|[[(]\d{1,7}[\])]:?|\d{1,20}[:.)]?) +)?(?:\/[^\s([]{1,200} ){0,3}[^\s([\]]{1,400}(?:\([^\s()]{0,900}\) ?)?\[0x[0-9a-f]+\]$/,
  hint: /\[0x/,
  read(log) {
    const frames = markReturnAddresses(readFrames(log, numbered), 0);
    const report = reportOfStack('glibc backtrace', log, frames);
    if (!report) return undefined;
    const { crash } = report;
    crash.system.os = 'Linux';
    if (crash.reason?.type.startsWith('SIG') && !crash.reason.message?.startsWith('***'))
      markSignalFrame(frames);
    if (log.seek(2, (line) => line.includes('Memory map:'))) {
      const map = new MemoryMap();
      log.readWhile(2, (line) => map.add(line));
      crash.modules = map.modules;
    }
    return report;
  },
};

/** The same function on macOS and iOS, and an uncaught Objective-C exception's "First throw call stack". */
export const darwinBacktrace: LogFormat = {
  start: /\d{1,3} {1,8}[^\s\d].{0,80}?\s0x[0-9a-f]{8,16} /,
  hint: /\s0x/,
  read: (log) => reportOfStack('macOS backtrace', log, markReturnAddresses(readFrames(log, appleFrame), 0)),
};
