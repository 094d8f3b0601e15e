// A team's description of its own log format, cut into literal texts and the variables between them.
import { LIMITS } from '../../io/limits';
import type { LogTemplate } from '../../model/team-config';
import { cleanLine } from '../scan/lines';
import { escapeRegExp } from '../scan/prefixes';

const VARIABLES = ['error', 'stack_trace', 'script', 'line', 'any', 'version', 'os'] as const;
export type Variable = (typeof VARIABLES)[number];

export interface Step {
  /** What the text before `literal` is. Absent only in the first step. */
  variable?: Variable;
  literal: string;
  pattern: RegExp;
}

export interface CompiledTemplate {
  steps: Step[];
  /** The variable that the template ends in. */
  trailing?: Variable;
}

/** The steps of a template, or a sentence on why it cannot work. */
export function compileTemplate({ template }: LogTemplate): CompiledTemplate | string {
  const lines = (Array.isArray(template) ? template.join('\n') : template).split(/\r\n?|\n/);
  // Blanks at the ends of lines do not count, in the template or in the log, nor how an accent is encoded.
  const parts = lines
    .map((line) => composed(cleanLine(line).trim()))
    .join('\n')
    .trim()
    .split(new RegExp(`%(${VARIABLES.join('|')})%`));
  const steps: Step[] = [];
  let trailing: Variable | undefined;
  for (let at = 0; at < parts.length; at += 2) {
    const [variable, next] = [parts[at - 1], parts[at + 1]] as (Variable | undefined)[];
    const literal = parts[at] ?? '';
    if (literal.length > LIMITS.templateText)
      return `its text is longer than the limit of ${LIMITS.templateText} characters`;
    if (literal !== '') steps.push({ variable, literal, pattern: patternOf(literal, next) });
    else if (variable && next) return `it has no text between %${variable}% and %${next}%`;
    else trailing = variable;
  }
  return steps.length > 0 ? { steps, trailing } : 'it has no literal text to look for';
}

/** Letter by letter, since normalizing one long run of accents takes quadratic time. */
export function composed(text: string): string {
  return /[\u0300-\u036f\u3099\u309a]/.test(text)
    ? text.replace(/\P{M}\p{M}{1,8}/gu, (letter) => letter.normalize())
    : text;
}

function patternOf(literal: string, next: Variable | undefined): RegExp {
  // "Error: %error%" also fits a line that ends after the colon.
  const source = escapeRegExp(literal)
    .replace(/ +/g, '[ \\t]{1,80}')
    .replace(/(?<=[:=])\[ \\t\]\{1,80\}$/, '(?:[ \\t]|(?=\\n))');
  // The colon of "%script%:%line%" is not the one in "C:\game".
  return new RegExp(next === 'line' ? `${source}(?=\\s{0,80}\\d)` : source);
}
