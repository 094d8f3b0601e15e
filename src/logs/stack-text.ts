// Short texts that are known to hold a stack, such as the cells of a CSV export.
import type { Crash } from '../model/crash';
import type { Frame } from '../model/frame';
import { findCrashes } from './find-crashes';
import { cleanLines, linesOfText } from './scan/lines';
import { framesOfLines } from './stack-lines';

/** The frames of a bare stack in any known grammar, innermost first. Lines that are no frames are passed over. */
export function parseStackText(text: string): Frame[] {
  const frames = framesOfLines(cleanLines(text));
  for (const frame of frames) if (frame.hint) delete frame.hint;
  return frames;
}

/** The main crash in a text of a known format, with its reason and causes. Nothing is guessed. */
export function parseCrashText(text: string): Crash | undefined {
  return findCrashes(linesOfText(text)).captures[0]?.crash;
}
