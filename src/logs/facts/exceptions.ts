// What the runtimes with `Type: message` over `at ...` lines share.
import type { Crash, CrashReason } from '../../model/crash';
import type { Cursor } from '../scan/cursor';
import type { Report } from '../scan/log-format';
import { joinMessage } from './crash';
import { lastWords, STACK_TITLE } from './last-words';
import { timeIn } from './system';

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

const LEVEL = /\b(?:TRACE|DEBUG|INFO|WARN|WARNING|ERROR|SEVERE|FATAL)\b| [DIWE][ /]/;

interface Thrown {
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

interface ExceptionHead {
  reason?: CrashReason;
  /** The reason is only some words that stand near the frames. */
  guessed?: boolean;
  /** The line with the type and the lines before it, nearest first. */
  context: string[];
  /** The first two of those with their prefixes, where a logger puts the time and the level. */
  logged: string[];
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
  const isSure = /(?:Exception|Error)$/.test(thrown[leading]?.type ?? '');
  const back = isSure && (nearest > 0 || leading <= 3) ? leading : nearest;
  const found = thrown[back];
  if (!found) return headOfOtherWords(log, lines);
  const titled = back > 0 && STACK_TITLE.test(lines[0] ?? '');
  const message = joinMessage([
    found.message,
    lines
      .slice(titled ? 1 : 0, back)
      .reverse()
      .join('\n'),
  ]);
  // "Error:" over "Stack trace:" are the headers of someone's own format.
  const guessed = titled && /^(?:Error|Exception|Fault)$/.test(found.type);
  return { ...headAt(log, back), reason: { type: found.type, message }, guessed };
}

function headOfOtherWords(log: Cursor, lines: string[]): ExceptionHead {
  const [nearest = ''] = lines;
  const words = lastWords(lines.slice(0, 6));
  const own = nearest.replace(ANNOUNCEMENT, '');
  if (own !== nearest || (!words && /^\w+: \S/.test(own) && !/^(?:stack|call|back)/i.test(own))) {
    return { ...headAt(log, 0), reason: causeIn(own) };
  }
  return words
    ? { ...headAt(log, words.back), reason: words.reason, guessed: !words.fatal }
    : { context: [], logged: [] };
}

function headAt(log: Cursor, back: number): ExceptionHead {
  log.startAt(back);
  return { context: log.before(back + 7).slice(back), logged: [log.prefixed(back), log.prefixed(back + 1)] };
}

/** `fatal` finds the runtime's own words for an exception that nobody caught; otherwise the logger's level counts. */
export function reportOfException(crash: Crash, head: ExceptionHead, fatal: RegExp): Report {
  crash.time = head.logged.map((line) => timeIn(line)).find(Boolean);
  if (head.guessed) crash.guessed = true;
  const level = head.logged.map((line) => LEVEL.exec(line.slice(0, 120))?.[0]).find(Boolean);
  if (level === 'FATAL' || head.context.some((line) => fatal.test(line))) return { crash, severity: 'fatal' };
  return { crash, severity: !crash.reason || /^ ?[TDIW]/.test(level ?? '') ? 'warning' : 'error' };
}
