// What the runtimes with `Type: message` over `at ...` lines share.
import type { CrashReason } from '../../model/crash';
import type { Cursor } from '../scan/cursor';
import type { Severity } from '../scan/log-format';
import { joinMessage } from './crash';
import { lastWords } from './last-words';

/** How many lines a message may have. */
const MESSAGE_LINES = 60;
const CLASS = String.raw`[\p{L}_$][\p{L}\d_$.+\x60]{0,300}`;
const NAMED_AS_ERROR = new RegExp(
  String.raw`(?<![^\s:\]("'>])((?:${CLASS})?(?:Exception|Error|Throwable|Failure|Fault)(?:\$[\w$]{1,80}|\x60\d\S{0,200})?)(?: \((?:0x[0-9A-Fa-f]{1,8}|-?\d{1,10})\)| \[(\w{1,80})\])?(?:: ?|$)`,
  'gu',
);
const ANY_CLASS = new RegExp(String.raw`^(${CLASS})(?:: ?|$)`, 'u');
const ANNOUNCEMENT =
  /^(?:Exception in thread "[^"]*" |Unhandled [Ee]xception[.:] |\[ERROR\] FATAL UNHANDLED EXCEPTION: |Uncaught |Caused by: |Exception Info: )/;

export interface Thrown {
  type: string;
  message?: string;
  /** Where the type starts in its line. */
  column: number;
}

/** `Type: message`, wherever in the line it starts. */
export function thrownIn(line: string): Thrown | undefined {
  const announced = ANNOUNCEMENT.exec(line)?.[0].length ?? 0;
  const own = ANY_CLASS.exec(line.slice(announced));
  const head = line.slice(announced, announced + 1000);
  const [first, second] = head.matchAll(NAMED_AS_ERROR);
  // In "Error: java.io.IOException: gone" and "Error: TypeError: bad" the first word is the logger's.
  const isLabel =
    first &&
    second &&
    /^(?:Error|Exception)$/.test(first[1] ?? '') &&
    second.index === first.index + first[0].length;
  const named = isLabel ? second : first;
  const isQualified =
    own?.[1] !== undefined &&
    /\.[\p{L}_$][^.]*$/u.test(own[1]) &&
    (announced > 0 || /\.[A-Z][^.]*$/.test(own[1]));
  const match = named?.index === 0 || !isQualified ? named : own;
  if (!match?.[1]) return undefined;
  const column = announced + match.index;
  const message = line.slice(column + match[0].length);
  return { type: match[1], message: (match[2] ? `[${match[2]}] ${message}` : message) || undefined, column };
}

/** For a line that is known to name an exception, whatever its class is called. */
export function causeIn(line: string): Omit<Thrown, 'column'> {
  const [whole, type] = ANY_CLASS.exec(line) ?? [];
  if (whole && type) return { type, message: line.slice(whole.length) || undefined };
  const thrown = thrownIn(line);
  return thrown ? { type: thrown.type, message: thrown.message } : { type: 'Error', message: line };
}

export interface ExceptionHead {
  reason?: CrashReason;
  /** The line with the type, with its prefixes, and the lines before it, nearest first. */
  context: string[];
}

/** The exception over the frames where `log` starts. `isInner` tells lines that belong to an exception further up. */
export function exceptionHead(log: Cursor, isInner: (line: string) => boolean = () => false): ExceptionHead {
  const lines = log.before(MESSAGE_LINES);
  const thrown = lines.map((line) => (isInner(line) ? undefined : thrownIn(line)));
  const startsLine = (back: number): boolean =>
    thrown[back]?.column === (ANNOUNCEMENT.exec(lines[back] ?? '')?.[0].length ?? 0);
  const nearest = thrown.findIndex(Boolean);
  // A message may quote another exception, so one that starts its line goes first, within the same paragraph.
  const paragraph = lines.findIndex((line, back) => back > nearest && line === '');
  const leading = thrown.findIndex((_, back) => startsLine(back) && (paragraph < 0 || back < paragraph));
  const back = leading >= 0 && (nearest > 0 || leading <= 3) ? leading : nearest;
  const found = thrown[back];
  if (!found) return headOfOtherWords(log, lines);
  const message = joinMessage([found.message, lines.slice(0, back).reverse().join('\n')]);
  return {
    reason: { type: found.type, message },
    context: [log.startAt(back), ...lines.slice(back + 1, back + 7)],
  };
}

function headOfOtherWords(log: Cursor, lines: string[]): ExceptionHead {
  const [nearest = ''] = lines;
  const words = lastWords(lines.slice(0, 6));
  const own = nearest.replace(ANNOUNCEMENT, '');
  if (own !== nearest || (!words && /^\w+: \S/.test(own) && !/^(?:stack|call|back)/i.test(own))) {
    return { reason: causeIn(own), context: [log.startAt(0), ...lines.slice(1, 7)] };
  }
  return { reason: words?.reason, context: words ? [log.startAt(words.back), ...lines.slice(0, 7)] : [] };
}

/** How bad the logger thought it was, unless `fatal` finds the runtime's own words for an exception nobody caught. */
export function severityOf({ reason, context }: ExceptionHead, fatal: RegExp): Severity {
  if (context.some((line) => fatal.test(line))) return 'fatal';
  const level = context
    .slice(0, 2)
    .map(
      (line) =>
        /\b(?:TRACE|DEBUG|INFO|WARN|WARNING|ERROR|SEVERE|FATAL)\b| [DIWE][ /]/.exec(line.slice(0, 120))?.[0],
    )
    .find(Boolean);
  if (level === 'FATAL') return 'fatal';
  return !reason || /^ ?[TDIW]/.test(level ?? '') ? 'warning' : 'error';
}
