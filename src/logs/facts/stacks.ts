// Reading a run of frames, and making a report of one that has nothing but the words around it.
import type { FrameGrammar, LogFrame } from '../frames/log-frame';
import type { Cursor } from '../scan/cursor';
import type { Report } from '../scan/log-format';
import { crashOfStack } from './crash';
import { faultReason } from './faults';
import { lastWords, STACK_TITLE } from './last-words';
import { timeIn } from './system';

/** How far before a stack its reason may stand. */
export const REASON_LINES = 25;

const indexOf = (line: string): number =>
  Number(/^(?:\* )?(?:frame )?[#[]? {0,3}(\d{1,7})[\]#:>\s]/.exec(line)?.[1]);

/** The frames from here on. Numbered frames may have other lines between them, and end where the numbers start again. */
export function readFrames(log: Cursor, grammar: FrameGrammar, gap = 2): LogFrame[] {
  const frames: LogFrame[] = [];
  let [previous, interrupted] = [NaN, false];
  log.readWhile(gap, (line) => {
    const frame = grammar(line);
    const index = indexOf(line);
    if (!frame) {
      interrupted ||= line !== '';
      // Without numbers, only new last words show where the next stack starts.
      return frames.length === 0 || (Number.isNaN(previous) && (lastWords([line]) ?? STACK_TITLE.test(line)))
        ? 'stop'
        : false;
    }
    if (index < previous || (interrupted && index === previous)) return 'stop';
    frames.push(frame);
    [previous, interrupted] = [index, false];
    return true;
  });
  return frames;
}

/** A lone frame is a report only where the words before it tell of a crash. */
export function reportOfStack(format: string, log: Cursor, frames: LogFrame[]): Report | undefined {
  if (frames.length === 0) return undefined;
  const words = lastWords(log.before(REASON_LINES));
  // A shell reports the signal after the program's own output.
  const after = [0, 1, 2]
    .map((skip) => log.peek(skip)?.trim() ?? '')
    .filter((line) => /core dumped|^\w+(?: \w+)?(?:: \d+)?$/.test(line));
  const fault = words?.fatal ? undefined : after.map(faultReason).find(Boolean);
  if (frames.length < 2 && !words?.fatal) return undefined;
  const reason = fault ? { ...fault, message: words?.reason.message ?? fault.message } : words?.reason;
  const crash = crashOfStack(format, reason, frames);
  if (words && !words.fatal && !fault) crash.guessed = true;
  if (words) log.startAt(words.back);
  crash.time = timeIn(words ? log.prefixed(words.back) : log.wholeLine);
  crash.version = /\bversion:? v?(\d+(?:\.\d+){1,3}[\w.+-]{0,40})/i.exec(words?.reason.message ?? '')?.[1];
  return { crash, severity: words?.fatal || fault ? 'fatal' : words ? 'error' : 'warning' };
}
