import { LIMITS } from '../../io/limits';
import type { CompiledTemplate, Variable } from './template';

export interface TemplateCapture {
  variable: Variable;
  text: string;
}

export interface TemplateMatch {
  firstLine: number;
  captures: TemplateCapture[];
}

export interface TemplateStop {
  /** The line of the log where the last literal text that was found ends; 1 if none was. */
  line: number;
  /** The literal text that does not follow. */
  expected: string;
  captures: TemplateCapture[];
  /** How many characters of literal text were found. */
  progress: number;
}

const ONE_LINE: (Variable | undefined)[] = ['script', 'line', 'version', 'os'];
/** A blank in a literal matches up to this many, and a literal looks as far ahead. */
const BLANKS = 81;

/** Matches one template against text that arrives in pieces. It never goes back, so it takes linear time. */
export class TemplateMatcher {
  readonly matches: TemplateMatch[] = [];
  private pending = '';
  private held = '';
  private line = 1;
  private step = 0;
  private current: TemplateMatch = { firstLine: 1, captures: [] };
  private reached = 1;
  private readonly margin: number;

  constructor(private readonly template: CompiledTemplate) {
    const reach = (literal: string): number => literal.length + BLANKS * literal.split(' ').length;
    this.margin = template.steps.reduce((most, { literal }) => Math.max(most, reach(literal)), 0);
  }

  feed(text: string): void {
    const { steps } = this.template;
    this.pending += text;
    while (this.matches.length < LIMITS.crashesPerFile) {
      // A trailing variable runs to where the template starts again.
      const step = steps[this.step] ?? steps[0];
      const found = step?.pattern.exec(this.pending);
      if (!step || !found) break;
      this.hold(found.index);
      if (this.step === steps.length) this.complete();
      if (this.step === 0) this.current = { firstLine: this.line, captures: [] };
      this.capture(step.variable, this.step === 0 ? -1 : undefined);
      this.advance(found[0].length);
      this.reached = this.line;
      if (++this.step === steps.length && !this.template.trailing) this.complete();
    }
    this.hold(Math.max(this.pending.length - this.margin, 0));
  }

  /** Ends the text. Says where matching stopped if nothing matched. */
  end(): TemplateStop | undefined {
    const { steps } = this.template;
    this.hold(this.pending.length);
    if (this.step === steps.length) this.complete();
    if (this.matches.length > 0) return undefined;
    const progress = steps.slice(0, this.step).reduce((sum, { literal }) => sum + literal.length, 0);
    return {
      line: this.reached,
      expected: steps[this.step]?.literal ?? '',
      captures: this.current.captures,
      progress,
    };
  }

  private complete(): void {
    const { steps, trailing } = this.template;
    // With a variable at both ends, the last line before the next match is that match's.
    const cut =
      trailing && steps[0]?.variable && this.pending !== ''
        ? this.held.lastIndexOf('\n') + 1
        : this.held.length;
    const rest = this.held.slice(cut);
    this.held = this.held.slice(0, cut);
    this.capture(trailing, 0);
    this.matches.push(this.current);
    [this.step, this.held] = [0, rest];
  }

  /** At the template's ends, where no literal bounds it, a one-line value is only the line `edge`. */
  private capture(variable: Variable | undefined, edge?: 0 | -1): void {
    const text = this.held.trim();
    this.held = '';
    if (!variable) return;
    const bounded =
      edge !== undefined && ONE_LINE.includes(variable) ? (text.split('\n').at(edge) ?? '') : text;
    this.current.captures.push({ variable, text: variable === 'any' ? bounded.slice(0, 200) : bounded });
  }

  /** Passes text on to the open variable, which keeps its start, or its end if it leads the template. */
  private hold(length: number): void {
    const text = this.advance(length);
    if (this.step > 0) this.held += text.slice(0, Math.max(LIMITS.lineLength - this.held.length, 0));
    else if (this.template.steps[0]?.variable) this.held += text;
    if (this.held.length > 2 * LIMITS.lineLength) this.held = this.held.slice(-LIMITS.lineLength);
  }

  private advance(length: number): string {
    const text = this.pending.slice(0, length);
    this.pending = this.pending.slice(length);
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.line++;
    return text;
  }
}
