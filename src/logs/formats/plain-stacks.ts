// Stacks that libraries print with nothing around them. Their reason is in the program's own words before them.
import { readFrames, reportOfStack } from '../facts/stacks';
import { boostFrame, bracketFrame, msvcFrame } from '../frames/indexed';
import type { FrameGrammar } from '../frames/log-frame';
import { markInlinesByAddress, markReturnAddresses, markSignalFrame } from '../frames/marks';
import { numberedFrame } from '../frames/numbered';
import { chromiumWindowsFrame, visualStudioFrame, wineFrame } from '../frames/windows';
import type { LogFormat } from '../scan/log-format';

function plainStack(name: string, start: RegExp, grammar: FrameGrammar, hint?: RegExp): LogFormat {
  return {
    start,
    hint,
    read(log) {
      const frames = markReturnAddresses(markInlinesByAddress(readFrames(log, grammar)), 0);
      // Numbered lists of anything else have no addresses, modules or files.
      const telling = frames.filter(
        (frame) => frame.address ?? frame.module ?? frame.line ?? /\w::\w/.exec(frame.function ?? ''),
      );
      if (telling.length === 0 && !log.before(2).some((line) => /stack|backtrace/i.test(line)))
        return undefined;
      const report = reportOfStack(name, log, frames);
      if (report?.crash.reason?.type.startsWith('SIG')) markSignalFrame(frames);
      return report;
    },
  };
}

export const boost = plainStack('Boost or std::stacktrace', /\d{1,3}# +\S/, boostFrame);
export const msvcStacktrace = plainStack('std::stacktrace', /\d> \S.{0,400}[!+]/, msvcFrame);
export const bracketed = plainStack(
  'Numbered stack trace',
  /\[[01]\] [\w<]|\[\d{1,2}\]:? (?:.{0,900}(?:at \S{0,400}:\d|\+ ?0x|:\d+\)$|\[0x))/,
  bracketFrame,
);
export const hashed = plainStack(
  'Numbered stack trace',
  /#\d{1,3}:? +(?:0x[0-9a-f]|\S.{0,900}(?:\+0x|:\d))/,
  numberedFrame,
);
export const visualStudio = plainStack(
  'Visual Studio call stack',
  /(?:\[Inline Frame\] )?[\w.+-]{1,200}\.(?:exe|dll)!/,
  visualStudioFrame,
  /!/,
);
export const wine = plainStack('Wine backtrace', /=>0 0x/, wineFrame);
export const dbgHelp = plainStack(
  'Windows backtrace',
  /(?:\(No symbol\)|\S{1,400}) \[0x[0-9A-Fa-f]{8,16}[+\]]/,
  chromiumWindowsFrame,
  /\[0x/,
);
