// Splits a CSV into rows piece by piece, whatever its encoding and line ends.
import Papa from 'papaparse';
import type { ByteSource } from '../../io/byte-source';
import { InputError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import { decodeChunks } from '../../io/text';

/** A row holds a whole stack, so it may be as long as many lines. */
const LONGEST_ROW = 16 * LIMITS.lineLength;

export interface Dialect {
  delimiter: string;
  /** With `\n`, a `\r` before it is left at the end of the last cell. */
  newline: '\n' | '\r';
}

export interface CsvRow {
  cells: string[];
  /** A quote is unclosed or stray, so the cells may be wrong. */
  badQuotes: boolean;
}

/** The rows of `text` that are not empty. With `isPartial`, the last may be cut off and is left as `rest`. */
export function parseRows(
  text: string,
  dialect: Dialect,
  isPartial: boolean,
): { rows: CsvRow[]; rest: string } {
  const parser = new Papa.Parser({ ...dialect });
  const { data, errors, meta } = parser.parse(text, 0, isPartial) as Papa.ParseResult<string[]>;
  const damaged = new Set(errors.map((error) => error.row));
  const rows = data.map((cells, index) => ({ cells, badQuotes: damaged.has(index) }));
  return { rows: rows.filter(({ cells }) => cells.some(hasContent)), rest: text.slice(meta.cursor) };
}

/** Ctrl+Z is how old programs end a file. */
export function hasContent(cell: string): boolean {
  // eslint-disable-next-line no-control-regex
  return /[^\s\x1a]/.test(cell);
}

export function* readRows(source: ByteSource, dialect: Dialect): Generator<CsvRow[]> {
  let pending = '';
  let unfinished = 0;
  for (const chunk of decodeChunks(source)) {
    pending += chunk;
    // Parsing a long row anew for each chunk would take quadratic time.
    if (pending.length < 2 * unfinished) continue;
    const { rows, rest } = parseRows(pending, dialect, true);
    if (rest.length > LONGEST_ROW) {
      const reason = `a row is longer than the limit of ${LONGEST_ROW} characters; a quote may be unclosed`;
      throw new InputError(source.name, 'over-limit', reason);
    }
    [pending, unfinished] = [rest, rest.length];
    yield rows;
  }
  yield parseRows(`${pending.trimEnd()}${dialect.newline}`, dialect, false).rows;
}
