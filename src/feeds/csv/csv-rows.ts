// Splits a CSV into rows piece by piece, whatever its encoding and line ends.
import Papa from 'papaparse';
import type { ByteSource } from '../../io/byte-source';
import { InputError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import { decodeChunks } from '../../io/text';

const JOINT_LENGTH = 8192;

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
  const damaged = errors.length > 0 && new Set(errors.map((error) => error.row));
  const rows: CsvRow[] = [];
  data.forEach((cells, index) => {
    if (cells.some(hasContent)) rows.push({ cells, badQuotes: damaged && damaged.has(index) });
  });
  return { rows, rest: text.slice(meta.cursor) };
}

/** Ctrl+Z is how old programs end a file. */
export function hasContent(cell: string): boolean {
  // eslint-disable-next-line no-control-regex
  return /[^\s\x1a]/.test(cell);
}

export function* readRows(source: ByteSource, dialect: Dialect, doubts?: Set<string>): Generator<CsvRow[]> {
  let pending = '';
  let unfinished = 0;
  for (const chunk of decodeChunks(source, doubts)) {
    // Joining strings copies them, so the row that was cut off is first tried with only the start of the chunk.
    const joint =
      pending.length < JOINT_LENGTH && parseRows(pending + chunk.slice(0, JOINT_LENGTH), dialect, true);
    const restAt = joint ? Math.min(JOINT_LENGTH, chunk.length) - joint.rest.length : -1;
    if (joint && restAt >= 0) {
      [pending, unfinished] = [chunk.slice(restAt), 0];
      yield joint.rows;
    } else pending += chunk;
    // Parsing a long row anew for each chunk would take quadratic time.
    if (pending.length < 2 * unfinished) continue;
    const { rows, rest } = parseRows(pending, dialect, true);
    if (rest.length > LIMITS.csvRowLength) {
      const reason = `a row is longer than the limit of ${LIMITS.csvRowLength} characters; a quote may be unclosed`;
      throw new InputError(source.name, 'over-limit', reason);
    }
    [pending, unfinished] = [rest, rest.length];
    yield rows;
  }
  yield parseRows(`${pending.trimEnd()}${dialect.newline}`, dialect, false).rows;
}
