// The values of single cells.
import { parseIssueLink } from '../../github/issue-link';
import { parseCrashText, parseStackText } from '../../logs/stack-text';
import type { Frame } from '../../model/frame';
import { stackFrames, stackOf, type CrashStack } from '../../triage/signature';

const LONGEST_PLAIN = 200;
const STARTS_WITH_FRAME = /^(?:[#[]?\d{1,4}[\]:]? |at )/;

/** A cell's text. Empty where it is one of the ways in which programs write "nothing". */
export function plainText(cell = ''): string {
  if (cell.length > LONGEST_PLAIN) return cell.trim();
  // Spreadsheets are told to keep a value as text by `="1.10"` or by a leading apostrophe.
  const text = cell.trim().replace(/^="(.*)"$|^'(?=[\d=+@-])/, '$1');
  return /^(?:-|—|#?n\/?a|nan|nat|nil|none|\(?null\)?|\\N|undefined|unknown)$/i.test(text) ? '' : text;
}

/** A count is whole, so `1.234` and `1,234` are both 1234, and `12,0` is 12. */
export function parseCount(cell: string): number | undefined {
  const text = cell.normalize('NFKC');
  const whole = text.replace(/[.,]0{1,2}$/, '').replace(/^\+/, '');
  if (/^\d(?:[.,]\d+)?e\+?\d\d?$/i.test(text)) return Math.round(Number(text.replace(',', '.')));
  const isGrouped = /^\d{1,3}(?:[.,'’\s]\d{2,3}){0,3}[.,'’\s]\d{3}$/.test(whole);
  return isGrouped || /^\d{1,15}$/.test(whole) ? Number(whole.replace(/\D/g, '')) : undefined;
}

export function parseLinks(text: string): string[] | undefined {
  const words = text
    .slice(0, 4000)
    .replace(/(?<=\d)[.,]0+$/, '')
    .split(/[\s,;()[\]"]+/);
  const links = words.flatMap((word) => parseIssueLink(word) ?? []);
  return links.length > 0 ? [...new Set(links)] : undefined;
}

/** A stack with real line ends. Exports often write them as `\n`, or join the frames on one line. */
export function stackText(cell: string): string {
  const text = (cell.includes('\r') ? cell.replace(/\r\n?/g, '\n') : cell).trim();
  if (text.includes('\n')) return text;
  // In `C:\new\name.c` it is no line end, but there it is followed by a letter.
  return text.replace(/(?:\\r)?\\n(?:\\t|(?![a-z_])|(?=at ))|<br ?\/?>| (?:\||<-|←) /g, '\n');
}

/** A cell may hold bare frames, or a whole report with its error and causes. The error column comes first. */
export function parseStackCell(text: string, error: string): CrashStack {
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
