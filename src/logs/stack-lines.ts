import { LIMITS } from '../io/limits';
import { anyFrame, looseFrame } from './frames/any-frame';
import { continuesGdbFrame, joinGdbFrame, markGdbFrames } from './frames/gdb';
import { createFrame, type LogFrame } from './frames/log-frame';
import { markInlinesByAddress } from './frames/marks';
import { addRustSource, goFrame } from './frames/two-line';
import { stripPrefix } from './scan/prefixes';

/** How many times one frame may be wrapped. */
const MOST_WRAPS = 64;

/** The frames among `lines`, in any known grammar, innermost first. */
export function framesOfLines(lines: string[]): LogFrame[] {
  const frames: LogFrame[] = [];
  const loose: LogFrame[] = [];
  let [isGdb, outermostFirst] = [false, false];
  for (let at = 0; at < lines.length && frames.length < LIMITS.framesPerThread; at++) {
    let line = (lines[at] ?? '').trim();
    if (line === '') continue;
    for (let wraps = 0; line.startsWith('#') && wraps < MOST_WRAPS; wraps++) {
      const next = lines[at + 1]?.trim() ?? '';
      if (!continuesGdbFrame(line, next)) break;
      line = joinGdbFrame(line, next);
      at++;
    }
    const last = frames.at(-1);
    if (
      last &&
      line.startsWith('at ') &&
      /^\d+: /.test(lines[at - 1]?.trim() ?? '') &&
      addRustSource(last, line)
    )
      continue;
    const go =
      !/^[#[]/.test(line) && /\.(?:go|s):\d/.test(lines[at + 1] ?? '')
        ? goFrame(line, lines[at + 1]?.trim() ?? '')
        : undefined;
    const frame = go ?? anyFrame(line) ?? anyFrame(stripPrefix(line).text.trim());
    if (frame) {
      frames.push(frame);
      isGdb ||= line.startsWith('#') && /\) (?:at|from) /.test(line);
      if (go) at++;
      if (line.startsWith('File "') && line.includes(', in ')) {
        outermostFirst = true;
        // The line of source under a Python frame can look like a frame of another language.
        if (lines[at + 1]?.trim().startsWith('File "') === false) at++;
      }
    } else if (frames.length <= loose.length + 8) {
      const guessed = looseFrame(stripPrefix(line).text.trim());
      if (guessed) loose.push(guessed);
    }
  }
  if (loose.length > frames.length) return loose;
  if (isGdb) markGdbFrames(frames);
  else markInlinesByAddress(frames);
  return outermostFirst ? frames.reverse() : frames;
}

/** For lines that are known to be a stack: where no grammar fits, each line is a function's name. */
export function framesOfSection(lines: string[]): LogFrame[] {
  const frames = framesOfLines(lines);
  const names = lines
    .map((line) => line.trim().replace(/^(?:#?\d+[.:)]?|[-*]|at)\s+/, ''))
    .filter((line) => /\w/.test(line));
  if (frames.length >= names.length / 2 || frames.some(({ line }) => line)) return frames;
  return names.slice(0, LIMITS.framesPerThread).map((name) => anyFrame(name) ?? createFrame(name));
}
