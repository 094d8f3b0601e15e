// A log of no known format: its sections by their headers, or else whatever looks like an error, a frame and a version.
import type { Crash } from '../model/crash';
import { crashOfStack, joinMessage } from './facts/crash';
import { faultReason } from './facts/faults';
import { abortMessage, errorReason } from './facts/last-words';
import { systemOf } from './facts/system';
import { anyFrame, looseFrame } from './frames/any-frame';
import type { Line } from './scan/lines';
import { stripPrefix } from './scan/prefixes';
import { framesOfLines, framesOfSection } from './stack-lines';

type Topic = 'error' | 'stack' | 'version' | 'os';

/** Within a topic, earlier headers say more than later ones. */
const HEADERS: Record<Topic, string[]> = {
  error: [
    'error',
    'exception',
    'short error',
    'crash reason',
    'fatal error',
    'error message',
    'exception message',
    'fault',
    'problem',
    'message',
    'description',
  ],
  stack: [
    'stack trace',
    'stacktrace',
    'call stack',
    'callstack',
    'backtrace',
    'back trace',
    'stack traceback',
    'traceback',
    'stack',
  ],
  version: ['app version', 'application version', 'game version', 'version', 'build'],
  os: ['operating system', 'os', 'os version', 'platform', 'system'],
};
const TOPICS = new Map(
  Object.entries(HEADERS).flatMap(([topic, names]) =>
    names.map((name, rank) => [name, { topic: topic as Topic, rank }] as const),
  ),
);
/** `Name: value`, `Name = value`, `[Name]`, `=== Name ===`, `## Name`, `**Name:**` and `"name": "value",`. */
const HEADER =
  /^([\s#=*[<"'_-]{0,80})([A-Za-z]{2,12}(?:[ _-]?[A-Za-z]{2,12})?)(?:[\s#=*\]"'_-]{0,80}:?[\s*]{0,4}$|["'*\]]{0,2}\s{0,40}[:=>]\*{0,2}\s*(.*)$|\] (.*)$)/;
const ERROR_LINE = /(?:error|exception):(?!:|false|null)/i;
const NOTHING_WRONG = /^(?:0|none|null|no|false|ok|n\/a|success|-)?\.?$/i;
const VERSION =
  /\b(?:version|ver\.?|build)\W{1,3}v?(\d+(?:\.\d+){1,3}(?:[-+][\w.]{1,40})?)|\bv(\d+\.\d+(?:\.\d+){0,2})\b/i;
const MESSAGE_LINES = 20;
const STACK_LINES = 100_000;

interface Section {
  rank: number;
  firstLine: number;
  lines: string[];
}

interface Guess {
  /** Absent where the text shows no crash. */
  crash?: Crash;
  firstLine: number;
  /** What headers state, as opposed to what was picked out of running text. */
  stated: Pick<Crash, 'version' | 'system' | 'reason'>;
}

export function guessCrash(lines: Iterable<Line>): Guess {
  const sections: Partial<Record<Topic, Section>> = {};
  let open: { topic: Topic; section: Section } | undefined;
  let errorLine: Line | undefined;
  let faultLine: Line | undefined;
  let version: string | undefined;
  const frameLines: Line[] = [];
  for (const { number, text: whole } of lines) {
    const text = stripPrefix(whole).text.trim();
    // A debugger prints locals such as `message = 0x0` indented.
    const header = /^\s+\w+ = /.test(whole) ? undefined : headerOf(text);
    if (header?.topic) {
      const section = { rank: header.rank, firstLine: number, lines: header.value ? [header.value] : [] };
      const known = sections[header.topic];
      const saysNothing = header.value !== '' && NOTHING_WRONG.test(header.value);
      if (!saysNothing && (!known?.lines.length || header.rank < known.rank))
        sections[header.topic] = section;
      open = { topic: header.topic, section };
      if (header.topic === 'error' && text !== whole.trim() && header.value) open = undefined;
    } else if (open && !/^[-=*#_~`]{3,}$/.test(text)) {
      const { topic, section } = open;
      const looksLikeFrame = (): boolean => Boolean(anyFrame(text) ?? looseFrame(text));
      const room = topic === 'stack' ? STACK_LINES : topic === 'error' ? MESSAGE_LINES : 1;
      const ends =
        text === '' || (topic === 'stack' ? header && !looksLikeFrame() : (header ?? looksLikeFrame()));
      if (section.lines.length >= room || (ends && section.lines.length > 0)) open = undefined;
      else if (text !== '') section.lines.push(text);
    }
    if (
      !errorLine &&
      ERROR_LINE.test(text) &&
      !NOTHING_WRONG.test(text.slice(text.search(ERROR_LINE)).replace(/^\w+:\s*/, ''))
    ) {
      errorLine = { number, text };
    } else if (
      frameLines.length < STACK_LINES &&
      (frameLines.at(-1)?.number ?? number) >= number - 50 &&
      /[:(#]/.test(text) &&
      (anyFrame(text) ?? looseFrame(text))
    ) {
      frameLines.push({ number, text });
    }
    if (
      !faultLine &&
      /SIG[A-Z]|egmentation|segfault|EXCEPTION_|ccess violation|ssertion|^panic: |terminate called/.test(
        text,
      ) &&
      isFault(text)
    )
      faultLine = { number, text };
    version ??= VERSION.exec(text)?.slice(1).find(Boolean);
  }

  const stack = sections.stack?.lines.length ? framesOfSection(sections.stack.lines) : [];
  const errorAt = errorLine?.number ?? 0;
  const near = frameLines.filter(({ number }) => number > errorAt);
  const frames =
    stack.length > 0 ? stack : framesOfLines((near.length > 0 ? near : frameLines).map(({ text }) => text));
  // "Message" and "Description" head all sorts of text, so they count only beside a stack.
  const error =
    sections.error && (sections.error.rank < HEADERS.error.indexOf('message') || frames.length > 0)
      ? sections.error
      : undefined;
  const statedText = joinMessage(error?.lines ?? []);
  const line = errorLine ?? faultLine;
  const stated = {
    reason: statedText ? errorReason(statedText) : undefined,
    version: sections.version?.lines[0],
    system: systemOf(sections.os?.lines[0]),
  };
  const reason = stated.reason ?? (line && errorReason(line.text));
  const firstLine =
    (statedText ? error?.firstLine : line?.number) ?? sections.stack?.firstLine ?? frameLines[0]?.number ?? 1;
  const isStack =
    stack.length > 0 ||
    (frames.length > 0 &&
      frameLines.every(
        ({ text }) => /^(?:at |#\d|File "|frame #)/.test(text) || (frames.length > 1 && anyFrame(text)?.line),
      ));
  if (!reason && !isStack) return { firstLine, stated };
  const own = frames.length === 0 && line ? looseFrame(`at ${line.text.split(/: |\s/, 1)[0]}`) : undefined;
  const crash = crashOfStack('Unknown format', reason, own ? [own] : frames);
  return {
    crash: { ...crash, guessed: true, version: stated.version ?? version, system: stated.system },
    firstLine,
    stated,
  };
}

function isFault(text: string): boolean {
  if (text.startsWith('panic: ') || abortMessage([text]).message) return true;
  return (
    /^(?:SIG(?:SEGV|ABRT|BUS|FPE|ILL)|EXCEPTION_)/.test(faultReason(text)?.type ?? '') &&
    !/handler|install|regist/i.test(text)
  );
}

function headerOf(text: string): { topic?: Topic; rank: number; value: string } | undefined {
  const [, decoration, name, assigned, tagged] = HEADER.exec(text) ?? [];
  if (name === undefined) return undefined;
  const value = (assigned ?? tagged ?? '')
    .replace(/^"(.*)",?$/, '$1')
    .replace(/<\/\w+>$/, '')
    .trim();
  const known = TOPICS.get(name.replace(/(?<=[a-z])(?=[A-Z])|[_-]/g, ' ').toLowerCase());
  // "[ERROR] text" is a log level, and a lone word is a header only if it is one of ours.
  if (tagged !== undefined && known?.topic === 'error') return { rank: 0, value };
  return known ? { ...known, value } : decoration || text.includes(':') ? { rank: 0, value } : undefined;
}
