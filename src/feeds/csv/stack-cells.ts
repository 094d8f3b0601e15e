// The text of a stack cell to its frames.
import { parseCrashText, parseStackText } from '../../logs/stack-text';
import type { StackFrame } from '../../model/bucket';
import type { Frame } from '../../model/frame';
import { detached, type SignedStack, type StackPool } from '../../triage/grouping/crash-record';
import { DEEPEST_FRAME, stackFrames, stackOf, type CrashStack } from '../../triage/signature';

const STARTS_WITH_FRAME = /^(?:[#[]?\d{1,4}[\]:]? |at )/;
/** The start of a line that is a whole frame, whatever the lines around it are. */
const FRAME_MARK = /[ \t]*(?:\[\d+\]|#\d+|(?=at ))/y;
/** Lines with addresses or arguments rarely repeat, and must not fill the memory. */
const MOST_LINES = 100_000;

/** A stack with real line ends. Exports often write them as `\n`, or join the frames on one line. */
export function stackText(cell: string): string {
  const text = (cell.includes('\r') ? cell.replace(/\r\n?/g, '\n') : cell).trim();
  if (text.includes('\n')) return text;
  // In `C:\new\name.c` it is no line end, but there it is followed by a letter.
  return text.replace(/(?:\\r)?\\n(?:\\t|(?![a-z_])|(?=at ))|<br ?\/?>| (?:\||<-|←) /g, '\n');
}

/** Different stacks are made of mostly the same lines, so each line is parsed once where that is possible. */
export class StackCells {
  private readonly lines = new Map<string, StackFrame>();

  constructor(private readonly pool: StackPool) {}

  read(text: string, error: string): SignedStack {
    const frames = this.framesByLine(text);
    return frames ? this.pool.signed({ frames, error }) : this.pool.add(parseWhole(text, error));
  }

  private framesByLine(text: string): StackFrame[] | undefined {
    const frames: StackFrame[] = [];
    for (const line of text.split('\n', DEEPEST_FRAME)) {
      const frame = this.frameOf(line);
      if (!frame) return undefined;
      frames.push(frame);
    }
    // A copy has no room to grow, which for many stacks is much memory.
    return frames.slice();
  }

  private frameOf(line: string): StackFrame | undefined {
    FRAME_MARK.lastIndex = 0;
    if (!FRAME_MARK.test(line)) return undefined;
    const key = line.slice(FRAME_MARK.lastIndex);
    const known = this.lines.get(key);
    if (known) return known;
    const [parsed] = stackFrames(parseStackText(line));
    const frame = parsed && this.pool.shared(parsed);
    if (frame && this.lines.size < MOST_LINES) this.lines.set(detached(key), frame);
    return frame;
  }
}

/** A cell may hold bare frames, or a whole report with its error and causes. The error column comes first. */
function parseWhole(text: string, error: string): CrashStack {
  const crash = text === '' || STARTS_WITH_FRAME.test(text) ? undefined : parseCrashText(text);
  const whole = crash && stackOf(crash);
  if (whole?.frames.length) return { frames: whole.frames, error: error || whole.error };
  const parsed = parseStackText(text);
  const frames = stackFrames(parsed.length > 0 ? parsed : bareNames(text));
  return { frames, error: error || (frames.length === 0 && text) || undefined };
}

/** Some exports give only the functions, one a line. */
function bareNames(text: string): Frame[] {
  const lines = text.split(/[\n;]/).flatMap((line) => line.trim() || []);
  const areNames = lines.every((line) => /^[\p{L}_$<][^\s(]*(?:\(.*\))?$/u.test(line));
  return areNames ? lines.map((line) => ({ trust: 'prewalked', function: line })) : [];
}
