import { limitOfBytes, LIMITS } from '../../io/limits';
import { LOOK_BEHIND, type LineWindow, type WindowLine } from './line-window';
import { learnPrefix, stripPrefix, type Unprefixed } from './prefixes';

/** What a format says of a line: its own, not its own, or the start of something else. */
export type Verdict = boolean | 'stop';

/** How many lines of other writers may interrupt a report. */
const INTERRUPTION = 200;
/** What a line takes in memory, besides its text. */
const LINE_BYTES = 64;

interface ViewLine {
  text: string;
  line: WindowLine;
}

/** A format's view of a log from the line where it may start: one writer's lines, without their prefixes. */
export class Cursor {
  /** The starting line with all its prefixes. */
  readonly wholeLine: string;
  /** What precedes the start on its line, known prefixes aside. */
  readonly lead: string;
  firstLine: number;
  /** A sentence, if a limit ended the view. */
  excess: string | undefined;

  private bytes = 0;
  private readonly ahead: ViewLine[];
  private behind: ViewLine[] | undefined;
  private lookedBack = 0;
  private position = 0;
  private nextIndex: number;
  private ended = false;
  private readonly channel: string | undefined;
  private readonly learnt: RegExp | undefined;

  constructor(
    private readonly window: LineWindow,
    private readonly index: number,
    line: WindowLine,
    { text, channel }: Unprefixed,
    column: number,
  ) {
    this.wholeLine = line.text;
    this.lead = text.slice(0, column);
    this.firstLine = line.number;
    this.channel = channel;
    this.nextIndex = index + 1;
    const indentation = this.lead.slice(this.lead.trimEnd().length);
    if (indentation !== this.lead) {
      const neighbours = [-1, 1, 2].map((step) => stripPrefix(window.at(index + step)?.text ?? '').text);
      this.learnt = learnPrefix(this.lead, neighbours);
    }
    const kept = indentation === this.lead ? indentation : indentation.replace(/^ /, '');
    this.ahead = [{ text: kept + text.slice(column), line }];
  }

  /** How many lines have been read. */
  get count(): number {
    return this.position;
  }

  /** An unread line, with its indentation. */
  peek(skip = 0): string | undefined {
    let foreign = 0;
    while (!this.ended && this.position + skip >= this.ahead.length) {
      const line = this.window.at(this.nextIndex++);
      const text = line && this.textOf(line);
      if (line && text !== undefined) {
        this.ahead.push({ text, line });
        foreign = 0;
      }
      this.bytes += (line?.text.length ?? 0) + LINE_BYTES;
      if (this.ahead.length > LIMITS.reportLines || this.bytes > LIMITS.reportBytes) {
        this.excess = `The report is longer than ${limitOfBytes(LIMITS.reportBytes)} or ${LIMITS.reportLines} lines, and the rest was not read as part of it.`;
      }
      this.ended = !line || ++foreign > INTERRUPTION || this.excess !== undefined;
    }
    return this.ahead[this.position + skip]?.text;
  }

  next(): string | undefined {
    const text = this.peek();
    if (text !== undefined) this.position++;
    return text;
  }

  /**
   * Shows `visit` line after line, trimmed and as it stands, until more than `gap` lines with text in a row are not
   * its own. What follows the last line of its own stays unread. `visit` may read further lines itself.
   */
  readWhile(gap: number, visit: (line: string, indented: string) => Verdict): void {
    let end = this.position;
    for (let missed = 0, blank = 0; missed <= gap && blank <= gap + 3;) {
      const text = this.next();
      if (text === undefined) break;
      const verdict = visit(text.trim(), text);
      if (verdict === 'stop') break;
      if (verdict) [end, missed, blank] = [this.position, 0, 0];
      else if (text === '') blank++;
      else [missed, blank] = [missed + 1, 0];
    }
    this.position = end;
  }

  /** Moves to the first of the next `gap` lines that passes `test`, if there is one. */
  seek(gap: number, test: (line: string) => unknown): boolean {
    for (let skip = 0; skip <= gap; skip++) {
      const text = this.peek(skip);
      if (text === undefined) break;
      if (!test(text.trim())) continue;
      this.position += skip;
      return true;
    }
    return false;
  }

  /** Up to `count` trimmed lines before the start, nearest first, back to the previous crash at most. */
  before(count: number): string[] {
    this.behind ??= [];
    for (let back = this.lookedBack + 1; this.behind.length < count && back <= LOOK_BEHIND; back++) {
      const line = this.window.at(this.index - back);
      if (!line || (line.taken && this.sharesChannel(stripPrefix(line.text)))) break;
      this.lookedBack = back;
      const text = this.textOf(line);
      if (text !== undefined) this.behind.push({ text: text.trim(), line });
    }
    return this.behind.slice(0, count).map(({ text }) => text);
  }

  /** `before()[back]` with its prefixes. */
  prefixed(back: number): string {
    return this.behind?.[back]?.line.text ?? '';
  }

  /** Moves the start of the crash back to `before()[back]`. */
  startAt(back: number): void {
    this.firstLine = this.behind?.[back]?.line.number ?? this.firstLine;
  }

  /** Keeps other formats from reading again what this one has read. */
  take(): void {
    for (const { line } of this.ahead.slice(0, Math.max(this.position, 1))) line.taken = true;
  }

  private textOf(line: WindowLine): string | undefined {
    if (line.taken) return undefined;
    const stripped = (line.unprefixed ??= stripPrefix(line.text));
    if (!this.sharesChannel(stripped)) return undefined;
    return this.learnt ? stripped.text.replace(this.learnt, '') : stripped.text;
  }

  private sharesChannel({ channel }: Unprefixed): boolean {
    return channel === undefined || this.channel === undefined || channel === this.channel;
  }
}
