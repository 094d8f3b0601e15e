// Finds a CSV's delimiter and its header among whatever title rows come before it.
import type { ByteSource } from '../../io/byte-source';
import { InputError } from '../../io/errors';
import { decodeChunks } from '../../io/text';
import { isKnownName, looksLikeStack } from './column-signs';
import { hasContent, parseRows, type CsvRow, type Dialect } from './csv-rows';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_CHARACTERS = 512 * 1024;
const SAMPLE_ROWS = 60;
const MOST_TITLE_ROWS = 20;
/** C programs leave the odd NUL in a message; a binary file has many. */
const STRAY_NULS = 8;
const LONGEST_NAME = 200;

export interface CsvLayout {
  dialect: Dialect;
  /** How many rows that are not empty come before the data. */
  leadingRows: number;
  /** One for each column: an empty string where the file does not name it. */
  header: string[];
  /** The cells of the header's own row. */
  names: string[];
  sample: string[][];
}

export function detectLayout(source: ByteSource): CsvLayout {
  const { text, isPartial } = headOf(source);
  const wrongKind = (reason: string): InputError => new InputError(source.name, 'wrong-kind', reason);
  if (/^(?:PK\p{Cc}\p{Cc}|ÐÏ\p{Cc}à)/u.test(text))
    throw wrongKind('it is a workbook or an archive; save it as CSV');
  if (text.slice(0, 4096).split('\0').length > STRAY_NULS) throw wrongKind('it is not a text file');
  if (!hasContent(text)) throw new InputError(source.name, 'no-crash', 'it is empty');
  // Line ends within quotes may differ from those between rows.
  const newline = /^(?:[^"\r\n]|"[^"]*"){0,4096}\r(?![\r\n])/.test(text) ? '\r' : '\n';
  const declared = /^"?sep=(.)/i.exec(text)?.[1];
  const candidates = (declared ? [declared] : DELIMITERS).map((delimiter) => {
    const dialect: Dialect = { delimiter, newline };
    const { rows } = parseRows(isPartial ? text : text.trimEnd() + newline, dialect, isPartial);
    return layoutOf(rows.slice(0, MOST_TITLE_ROWS + SAMPLE_ROWS), dialect);
  });
  return candidates.reduce((best, candidate) => (candidate.score > best.score ? candidate : best));
}

function headOf(source: ByteSource): { text: string; isPartial: boolean } {
  let text = '';
  let wanted = SAMPLE_CHARACTERS;
  for (const chunk of decodeChunks(source)) {
    text += chunk;
    if (text.length < wanted) continue;
    // One runaway recursion can fill the sample.
    const hasRows = DELIMITERS.some(
      (delimiter) => parseRows(text, { delimiter, newline: '\n' }, true).rows.length > 3,
    );
    if (hasRows || wanted > 32 * SAMPLE_CHARACTERS) return { text, isPartial: true };
    wanted *= 2;
  }
  return { text, isPartial: false };
}

function layoutOf(rows: CsvRow[], dialect: Dialect): CsvLayout & { score: number } {
  const known = (index: number): number => rows[index]?.cells.filter(isKnownName).length ?? 0;
  const start = rows.slice(0, MOST_TITLE_ROWS);
  const firstStack = start.findIndex(({ cells }) => cells.some(looksLikeStack));
  let headerIndex = -1;
  for (const [index, { cells }] of start.slice(0, firstStack < 0 ? undefined : firstStack).entries()) {
    if (cells.some((cell) => cell.length > LONGEST_NAME)) continue;
    const filled = (row: string[] = []): number => row.filter(hasContent).length;
    const isWider = filled(cells) > filled(rows[headerIndex]?.cells);
    if (
      headerIndex < 0 ||
      known(index) > known(headerIndex) ||
      (known(index) === known(headerIndex) && isWider)
    ) {
      headerIndex = index;
    }
  }
  const data = rows.slice(headerIndex + 1);
  const names = rows[headerIndex]?.cells.map((cell) => cell.trim()) ?? data[0]?.cells.map(() => '') ?? [];
  const header = withUnnamedColumn(names, data);
  const fits = ({ cells, badQuotes }: CsvRow): boolean =>
    !badQuotes &&
    cells.length >= header.findLastIndex(hasContent) + 1 &&
    !cells.slice(header.length).some(hasContent);
  const fit = data.length === 0 ? 1 : data.filter(fits).length / data.length;
  // A wrong delimiter leaves each line whole, which fits too, so a header that it splits counts for more.
  const score = fit * (1 + Math.min(header.length, 2)) + known(headerIndex);
  return {
    dialect,
    leadingRows: headerIndex + 1,
    header,
    names,
    sample: data.map(({ cells }) => cells),
    score,
  };
}

/** R does not name its first column, of row numbers, nor Windows' Event Viewer its last, with the event's text. */
function withUnnamedColumn(names: string[], data: CsvRow[]): string[] {
  if (names.length < 2 || data.some(({ cells }) => cells.length !== names.length + 1)) return names;
  if (data.length > 1 && data.every(({ cells }, index) => cells[0] === String(index + 1)))
    return ['', ...names];
  const hasStackAt = (index: number): boolean =>
    data.some(({ cells }) => looksLikeStack(cells.at(index) ?? ''));
  // A stack with an unquoted comma in it has one half in each of the last two.
  return hasStackAt(-1) && !hasStackAt(-2) ? [...names, ''] : names;
}
