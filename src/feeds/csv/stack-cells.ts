// The text of a stack cell to its frames.
import { parseCrashText, parseStackText } from '../../logs/stack-text';
import type { StackFrame } from '../../model/bucket';
import type { Frame } from '../../model/frame';
import type { FrameFacts } from '../../triage/frames/frame-facts';
import type { SignedStack, StackPool } from '../../triage/grouping/crash-record';
import { DEEPEST_FRAME, stackFrames, stackOf, type CrashStack } from '../../triage/signature';
import { FingerprintMap } from './fingerprint-map';
import { Fingerprints } from './fingerprints';
import { textOfJsonStack } from './json-stack';

const STARTS_WITH_FRAME = /^(?:[#[]?\d{1,4}[\]:]? |at )/;
/** The start of a line that is a whole frame, whatever the lines around it are. */
const FRAME_MARK = /[ \t]*(?:\[\d+\]|#\d+|(?=at ))/y;
/** Lines with addresses or arguments rarely repeat, and must not fill the memory. */
const MOST_LINES = 100_000;

/** A stack with real line ends. Exports often write them as `\n`, join the frames on one line, or use JSON. */
export function stackText(cell: string): string {
  const lines = textOfJsonStack(cell) ?? cell;
  const text = (lines.includes('\r') ? lines.replace(/\r\n?/g, '\n') : lines).trim();
  if (text.includes('\n')) return text;
  // In `C:\new\name.c` it is no line end, but there it is followed by a letter.
  return text.replace(/(?:\\r)?\\n(?:\\t|(?![a-z_])|(?=at ))|<br ?\/?>| (?:\||<-|←) /g, '\n');
}

export interface CsvStack extends SignedStack {
  /** Its text may have addresses and arguments that its frames do not. */
  textHash: number;
}

interface Line {
  frame: StackFrame;
  facts: FrameFacts;
}

/** Each distinct cell is parsed once, and so is each distinct line, of which different stacks share most. */
export class StackCells {
  private readonly fingerprints = new Fingerprints();
  private readonly stacks = new FingerprintMap<CsvStack>();
  private readonly lines = new FingerprintMap<Line>();

  constructor(private readonly pool: StackPool) {}

  read(cell: string, error: string): CsvStack {
    const key = this.fingerprints.of(cell);
    const known = this.stacks.get(key);
    // Without a usable frame it is the error that makes the signature.
    if (known?.signature.frames.length) return known;
    const text = stackText(cell);
    const textHash = (text === cell ? key : this.fingerprints.of(text)) | 0;
    const read = this.readByLine(text, error) ?? this.pool.add(parseWhole(text, error));
    if (read.signature === known?.signature) return known;
    const stack = { frames: read.frames, error: read.error, signature: read.signature, textHash };
    this.stacks.set(key, stack);
    return stack;
  }

  private readByLine(text: string, error: string): SignedStack | undefined {
    const bounds = frameBounds(text);
    if (!bounds) return undefined;
    // Arrays that grew have room to spare, which for many stacks is much memory.
    const frames = new Array<StackFrame>(bounds.length / 2);
    const facts = new Array<FrameFacts>(frames.length);
    for (let index = 0; index < frames.length; index++) {
      const line = this.lineAt(text, bounds[2 * index] ?? 0, bounds[2 * index + 1] ?? 0);
      if (!line) return undefined;
      frames[index] = line.frame;
      facts[index] = line.facts;
    }
    return this.pool.signed({ frames, error }, facts);
  }

  private lineAt(text: string, afterMark: number, end: number): Line | undefined {
    const key = this.fingerprints.ofPart(afterMark, end);
    const known = this.lines.get(key);
    if (known) return known;
    const start = text.lastIndexOf('\n', afterMark - 1) + 1;
    const [parsed] = stackFrames(parseStackText(text.slice(start, end)));
    if (!parsed) return undefined;
    const frame = this.pool.shared(parsed);
    const line = { frame, facts: this.pool.signer.factsOf(frame) };
    if (this.lines.size < MOST_LINES) this.lines.set(key, line);
    return line;
  }
}

/** For each line, where its mark ends and where it ends. Undefined where a line has no mark. */
function frameBounds(text: string): number[] | undefined {
  const bounds: number[] = [];
  for (let start = 0; start <= text.length && bounds.length < 2 * DEEPEST_FRAME;) {
    FRAME_MARK.lastIndex = start;
    if (!FRAME_MARK.test(text)) return undefined;
    const lineEnd = text.indexOf('\n', start);
    const end = lineEnd < 0 ? text.length : lineEnd;
    bounds.push(FRAME_MARK.lastIndex, end);
    start = end + 1;
  }
  return bounds;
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
