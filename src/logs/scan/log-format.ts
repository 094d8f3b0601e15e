import type { Crash } from '../../model/crash';
import type { Cursor } from './cursor';

/** `fatal` ended the program; the others were only logged, or may have been. */
export type Severity = 'fatal' | 'error' | 'warning';

export interface Report {
  crash: Crash;
  severity: Severity;
}

export interface Finding extends Report {
  firstLine: number;
}

export interface LogFormat {
  /**
   * How a report can begin. It is sought at the start of a line and after each blank or separator near the start,
   * so it has no `^` and no flags, and what it repeats must stop at a blank or be bounded.
   */
  start: RegExp;
  /** For a `start` that begins with no literal text, and so is slow to seek: something quick that every such line has. */
  hint?: RegExp;
  /** Reads from the matching line on. Undefined when the text is something else after all. */
  read(log: Cursor): Report | undefined;
}
