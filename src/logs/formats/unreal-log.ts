// Unreal Engine's log, and the text of its crash reporter.
import type { CrashReason } from '../../model/crash';
import { crashOfStack, joinMessage } from '../facts/crash';
import { faultReason } from '../facts/faults';
import { reportOfStack } from '../facts/stacks';
import { timeIn } from '../facts/system';
import { createFrame, withModule, withSource, type LogFrame } from '../frames/log-frame';
import { markReturnAddresses } from '../frames/marks';
import { unrealFrame } from '../frames/unreal';
import type { Cursor } from '../scan/cursor';
import type { LogFormat } from '../scan/log-format';

const FORMAT = 'Unreal Engine log';
const BANNER = /^=== (?:Critical error|Handled (ensure|error)): ===/;
const FAILURE =
  /^(?:(Assertion failed|Ensure condition failed): |(?:LowLevel)?Fatal ?[Ee]rror(?::? ?\[File|!)|Unhandled Exception: |Caught signal|SIG[A-Z]+: )/;
/** The reporter prints only the module where it has no symbols. */
const BARE_MODULE = /^[A-Za-z][\w.-]{2,120}$/;

export const unrealLog: LogFormat = {
  start:
    /=== (?:Critical error|Handled (?:ensure|error)): ===|Unhandled Exception: (?:EXCEPTION_|0x|SIG)|(?:Assertion|Ensure condition) failed: .{0,800}\[File:|(?:LowLevel)?Fatal ?[Ee]rror:? ?\[File:|\[Callstack\] |(?:0x[0-9a-f]{8,16} )?[\w.-]{1,120}![^\s!].{0,800}(?:\) +(?:const +)?\[.{0,400}\]\)?|\(\))$/,
  hint: /!|=== |\[File:|\[Callstack|Unhandled/,
  read(log) {
    if (unrealFrame(log.peek()?.trim() ?? '')) return reportOfStack(FORMAT, log, readUnrealFrames(log));
    const words: string[] = [];
    let [handled, banners] = [false, 0];
    for (let skip = 0; skip < 40; skip++) {
      const line = log.peek(skip)?.trim();
      if (line === undefined) break;
      const isStack = BARE_MODULE.test(line)
        ? BARE_MODULE.test(log.peek(skip + 1)?.trim() ?? '') || unrealFrame(log.peek(skip + 1)?.trim() ?? '')
        : unrealFrame(line);
      if (isStack) {
        while (skip-- > 0) log.next();
        break;
      }
      const banner = BANNER.exec(line);
      if (banner && ++banners > 1) break;
      // An assertion is logged when it fails, and again under the banner.
      if (banner) words.length = 0;
      else if (
        FAILURE.test(line) ||
        (words.length < 6 && /\w/.test(line) && line !== 'Stack:' && log.peek(skip - 1)?.trim() !== '')
      )
        words.push(line);
      handled ||= banner?.[1] !== undefined || line.startsWith('Ensure');
    }
    const frames = log.count > 0 ? readUnrealFrames(log) : [];
    const text = joinMessage(
      frames.length > 0 ? words : words.filter((line) => FAILURE.test(line)).slice(0, 2),
    );
    if (frames.length === 0 && !text) return undefined;
    const origin = unrealOrigin(text ?? '');
    const crash = crashOfStack(
      FORMAT,
      unrealReason(text ?? 'Critical error'),
      frames.length > 0 || !origin ? frames : [origin],
    );
    if (origin && frames.length > 0) crash.causes.push({ relation: 'Failed at', frames: [origin] });
    crash.time = timeIn(log.wholeLine);
    return { crash, severity: handled ? 'warning' : frames.length > 0 ? 'fatal' : 'error' };
  },
};

export function unrealStackLine(line: string): LogFrame | undefined {
  return unrealFrame(line) ?? (BARE_MODULE.test(line) ? withModule(createFrame(), line) : undefined);
}

function readUnrealFrames(log: Cursor): LogFrame[] {
  const frames: LogFrame[] = [];
  log.readWhile(0, (line) => {
    const frame = unrealStackLine(line);
    return frame !== undefined && frames.push(frame) > 0;
  });
  return markReturnAddresses(frames, 1);
}

export function unrealReason(text: string): CrashReason {
  const message = text.replace(/^Fatal error!\n/, '');
  const [, failed] = FAILURE.exec(message) ?? [];
  if (failed) return { type: failed, message, assertion: message.split('\n', 1)[0] };
  return (message.includes('[File:') ? undefined : faultReason(message)) ?? { type: 'Fatal error', message };
}

/** The place in `[File:C:\Game\Actor.cpp] [Line: 21]`. */
export function unrealOrigin(text: string): LogFrame | undefined {
  const [, file, line] = /\[File: ?([^[\]]*)\] \[Line: (\d+)\]/.exec(text) ?? [];
  return file ? withSource(createFrame(), file, line) : undefined;
}
