// A log as clean lines: any line ending, no colour codes, and traces that a logger folded into one line unfolded.
import type { ByteSource } from '../../io/byte-source';
import { InputError } from '../../io/errors';
import { jsonExcess } from '../../io/json-bounds';
import { limitOfBytes, LIMITS } from '../../io/limits';
import { decodeChunks } from '../../io/text';

export interface Line {
  /** From 1. Lines unfolded from one line of the file share its number. */
  number: number;
  text: string;
}

/* eslint-disable no-control-regex -- these patterns exist to remove control characters */
const UNUSUAL =
  /[\0-\x08\x0b\x0c\x0e-\x1f\x7f\xa0\u1680\u2000-\u200a\u2018-\u201e\u2028-\u202f\u205f\u3000\ufeff␛]/;
const TERMINAL_CODE =
  /(?:\x1b|␛|\^\[)\[[0-?]{0,40}[ -/]?[@-~]|\x1b\][^\x07\x1b]{0,2000}(?:\x07|\x1b\\)|\x1b\(B/g;
const INVISIBLE = /[\0-\x08\x0b\x0c\x0e-\x1f\x7f\u2028\u2029\ufeff]/g;
/* eslint-enable no-control-regex */

/** Mail programs and word processors curl the quotes that formats go by. Those of a message may be its own. */
const CURLY_NAME =
  /\b((?:File|[Tt]hread(?: \d{1,10})?) )(?:[“”„]([^“”„]{0,500})[“”]|[‘’]([^‘’]{0,200})[‘’])/g;

const needsCleaning = (text: string): boolean =>
  UNUSUAL.test(text) || /[ \t]{81}/.test(text) || text.includes('^[[');

/** Runs of blanks are capped too, which keeps every later pattern that skips blanks linear. */
export function cleanLine(text: string): string {
  if (!needsCleaning(text)) return text.trimEnd();
  return text
    .replace(TERMINAL_CODE, '')
    .replace(INVISIBLE, '')
    .replaceAll('\xa0', ' ')
    .replace(CURLY_NAME, (_, lead: string, double?: string, single?: string) =>
      double === undefined ? `${lead}'${single}'` : `${lead}"${double}"`,
    )
    .replace(/\s{81,}/g, (blanks) => blanks.slice(0, 80))
    .trimEnd();
}

/** `doubts` gets a sentence for each way in which the lines may differ from the file. */
export function* readLines(source: ByteSource, doubts?: Set<string>): Generator<Line> {
  let number = 0;
  let hasCut = false;
  for (const batch of splitLines(decodeChunks(source, doubts))) {
    for (let raw of batch) {
      number++;
      if (raw.length > LIMITS.lineLength) {
        if (!hasCut)
          doubts?.add(
            `Line ${number} is longer than the limit of ${LIMITS.lineLength} characters, and the rest of it was not read.`,
          );
        [raw, hasCut] = [raw.slice(0, LIMITS.lineLength), true];
      }
      const unfolded = unfold(raw);
      if (!unfolded) yield { number, text: cleanLine(raw) };
      else for (const part of unfolded) yield { number, text: cleanLine(part) };
    }
  }
}

/** For the formats that are one document. */
export function wholeText(source: ByteSource, doubts: Set<string>): string {
  if (source.size <= LIMITS.smallFileBytes) return [...decodeChunks(source, doubts)].join('');
  throw new InputError(source.name, 'over-limit', `it is larger than ${limitOfBytes(LIMITS.smallFileBytes)}`);
}

export function cleanLines(text: string): string[] {
  const lines = text.split(text.includes('\r') ? LINE_END : '\n');
  return needsCleaning(text) ? lines.map(cleanLine) : lines.map((line) => line.trimEnd());
}

export function linesOfText(text: string): Line[] {
  return cleanLines(text).map((line, index) => ({ number: index + 1, text: line }));
}

/** Text that passed through two converters ends its lines in CR CR LF. */
const LINE_END = /\r{0,2}\n|\r/;

function* splitLines(chunks: Iterable<string>): Generator<string[]> {
  let open = '';
  let held = '';
  for (const chunk of chunks) {
    const text = held + chunk;
    held = text.endsWith('\r\r') ? '\r\r' : text.endsWith('\r') ? '\r' : '';
    const lines = text.slice(0, text.length - held.length).split(text.includes('\r') ? LINE_END : '\n');
    lines[0] = open.length <= LIMITS.lineLength ? open + (lines[0] ?? '') : open;
    open = lines.pop() ?? '';
    yield lines;
  }
  if (open) yield [open];
}

function unfold(line: string): string[] | undefined {
  // Syslog writes a line feed as #012 and a tab as #011.
  if (line.includes('#012') && /\S#012/.test(line)) return line.replaceAll('#011', '\t').split('#012');
  if (line.includes('\\n')) return jsonTexts(line) ?? (ESCAPED_FRAME.test(line) ? unescape(line) : undefined);
  // Web forms and event viewers turn line ends into blanks.
  const parts = line.length > 150 && line.includes('at ') ? line.split(JOINED_FRAME) : [];
  return parts.length > 3 ? parts : undefined;
}

const ESCAPED_FRAME = /\\n(?:\\t| {2,8})(?:at |File )/;
const JOINED_FRAME = /(?<=\S)(?=\s{1,8}at [\w$<][^\s(]{0,300}[.:][^\s(.:]{1,100} ?\()/;

function unescape(line: string): string[] {
  return line.split(/(?:\\r)?\\n(?=\\t| |[A-Z])/).map((part) => part.replace(/^\\t/, '\t'));
}

/** The strings of a JSON record that hold line ends. */
function jsonTexts(line: string): string[] | undefined {
  const start = line.indexOf('{"');
  if (start < 0 || start > 200 || jsonExcess(line.slice(start))) return undefined;
  try {
    const texts: string[] = [];
    JSON.parse(line.slice(start), (_, value: unknown) => {
      if (typeof value === 'string' && value.includes('\n')) texts.push(value.replace(/\r?\n$/, ''));
      return value;
    });
    return texts.length > 0 ? texts.flatMap((text) => text.split(LINE_END)) : undefined;
  } catch {
    return undefined;
  }
}
