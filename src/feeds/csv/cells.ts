// The values of single cells.
import { parseIssueLink } from '../../github/issue-link';
import { cleanLines } from '../../logs/scan/lines';

const LONGEST_PLAIN = 200;
const NOTHING = /^(?:-|—|#?n\/?a|nan|nat|nil|none|\(?null\)?|\\N|undefined|unknown)$/i;
const LONGEST_NOTHING = 'undefined'.length;

/** A cell's text. Empty where it is one of the ways in which programs write "nothing". */
export function plainText(cell = ''): string {
  let text = cell.trim();
  if (text.length > LONGEST_PLAIN) return text;
  // Spreadsheets are told to keep a value as text by `="1.10"` or by a leading apostrophe.
  if (text[0] === '=' || text[0] === "'") text = text.replace(/^="(.*)"$|^'(?=[\d=+@-])/, '$1');
  return text.length <= LONGEST_NOTHING && NOTHING.test(text) ? '' : text;
}

/** The same for a cell that is shown, without colour codes, NULs and the two ways to spell an accent. */
export function shownText(cell = ''): string {
  return plainText(/[^ -~]/.test(cell) ? cleanLines(cell).join('\n').normalize() : cell);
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
