// A CSV export to crash records. The entry point of this folder.
import type { ByteSource } from '../../io/byte-source';
import { InputError } from '../../io/errors';
import { numberHash } from '../../io/hash';
import type { Steps } from '../../io/pace';
import { detached, type CrashRecord, type StackPool } from '../../triage/grouping/crash-record';
import { isBucketsCsv } from '../../triage/reports/csv-report';
import type { SkippedCrash } from '../feed';
import { parseCount, plainText, shownText } from './cells';
import type { CsvChoices } from './choices';
import { findColumns, type Columns } from './columns';
import { detectLayout, type CsvLayout } from './csv-layout';
import { hasContent, readRows, type CsvRow } from './csv-rows';
import { parseTime } from './dates';
import { StackCells, stackText, type CsvStack } from './stack-cells';
import { TimeColumn } from './time-column';
import { TraitColumns } from './trait-columns';

/** Such a column numbers the rows of one export, so it differs for the same crash in the next. */
const ROW_NUMBER = /^(?:#|no\.?|nr\.?|row|index|unnamed: \d+|)$/i;

export interface CsvRecord extends CrashRecord {
  stack: CsvStack;
}

export interface CsvContent {
  records: CsvRecord[];
  skipped: SkippedCrash[];
  notes: string[];
  columns: Columns;
  /** By row, where the file has such columns: hashes of the error and of the columns without a role. */
  errorHashes: number[];
  otherHashes: number[];
  /** The names of the columns in `otherHashes`. */
  otherColumns: string;
}

/** Throws an InputError, which is an AmbiguousCsvError where an answer in `choices` would help. */
export function* readCsv(source: ByteSource, choices: CsvChoices, pool: StackPool): Steps<CsvContent> {
  const layout = detectLayout(source);
  if (isBucketsCsv(layout.header))
    throw new InputError(source.name, 'no-crash', 'it lists buckets, not crashes');
  const reader = new RecordReader(source.name, layout, choices, new StackCells(pool));
  const doubts = new Set<string>();
  for (const rows of dataRows(source, layout, doubts)) {
    for (const row of rows) reader.read(row);
    yield;
  }
  return reader.finish([...doubts].map((doubt) => `${source.name}: ${doubt}`));
}

/** One data record as the text of a crash log. Undefined where the file has no such record. */
export function* readCsvRowText(
  source: ByteSource,
  choices: CsvChoices,
  row: number,
): Steps<string | undefined> {
  const layout = detectLayout(source);
  const columns = findColumns(source.name, layout, choices);
  let passed = 0;
  for (const rows of dataRows(source, layout)) {
    const cells = rows[row - passed - 1]?.cells;
    if (cells) {
      const cell = (index = -1): string => cells[index]?.trim() ?? '';
      const fields = {
        Time: columns.time,
        Product: columns.product,
        Version: columns.version,
        OS: columns.os,
        Error: columns.error,
      };
      const lines = Object.entries(fields).flatMap(([name, index]) =>
        cell(index) ? `${name}: ${cell(index)}` : [],
      );
      return `${[...lines, '', stackText(cell(columns.stack))].join('\n').trim()}\n`;
    }
    passed += rows.length;
    yield;
  }
  return undefined;
}

function* dataRows(
  source: ByteSource,
  { dialect, leadingRows, names }: CsvLayout,
  doubts?: Set<string>,
): Generator<CsvRow[]> {
  // Exports that were joined into one file repeat the header.
  const isHeader = ({ cells }: CsvRow): boolean =>
    names.every((name, index) => cells[index]?.trim() === name);
  let leading = leadingRows;
  for (const rows of readRows(source, dialect, doubts)) {
    yield rows.slice(leading).filter((row) => !isHeader(row));
    leading = Math.max(0, leading - rows.length);
  }
}

class RecordReader {
  private readonly content: CsvContent;
  private readonly times: TimeColumn;
  private readonly others: number[];
  private readonly traits: TraitColumns;
  private row = 0;
  private uncounted = 0;

  constructor(
    private readonly input: string,
    private readonly layout: CsvLayout,
    choices: CsvChoices,
    private readonly cells: StackCells,
  ) {
    const columns = findColumns(input, layout, choices);
    const name = (index: number): string => layout.header[index]?.toLowerCase() ?? '';
    this.others = [...layout.header.keys()]
      .filter((index) => !Object.values(columns).includes(index) && !ROW_NUMBER.test(name(index)))
      .sort((a, b) => (name(a) < name(b) ? -1 : 1));
    this.content = {
      records: [],
      skipped: [],
      notes: [],
      columns,
      errorHashes: [],
      otherHashes: [],
      otherColumns: this.others.map(name).join('\n'),
    };
    this.traits = new TraitColumns(input, columns);
    this.times = new TimeColumn(input, choices.dateOrder);
  }

  read(row: CsvRow): void {
    this.row++;
    const reason = this.damageOf(row) ?? this.addRecord(row.cells);
    if (reason) this.content.skipped.push({ input: this.input, row: this.row, reason });
  }

  finish(notes: string[]): CsvContent {
    const uncounted = `${this.input}: rows without a count, each taken as one crash: ${this.uncounted}.`;
    return {
      ...this.content,
      notes: [...notes, ...this.times.finish(), ...(this.uncounted > 0 ? [uncounted] : [])],
    };
  }

  private damageOf({ cells, badQuotes }: CsvRow): string | undefined {
    const width = this.layout.header.length;
    if (badQuotes) return 'a quote in it is stray or never closed';
    const isTooWide = cells.length > width && cells.slice(width).some(hasContent);
    return isTooWide ? `it has ${cells.length} cells, and the header has ${width}` : undefined;
  }

  /** Returns the reason where the row cannot be used. */
  private addRecord(cells: string[]): string | undefined {
    const { columns, records, errorHashes, otherHashes } = this.content;
    const cell = (index: number | undefined): string => (index === undefined ? '' : plainText(cells[index]));
    const text = cell(columns.stack);
    const error = columns.error === undefined ? '' : shownText(cells[columns.error]);
    const time = cell(columns.time);
    // A crash whose stack could not be taken still happened, but a line of totals or notes is no crash.
    if (text === '' && error === '' && parseTime(time) === undefined) return 'it has no stack, error or time';
    const countText = cell(columns.count);
    const count = countText === '' ? 1 : parseCount(countText);
    if (!count) return detached(`its count "${countText.slice(0, 40)}" is not a whole number above 0`);
    if (countText === '' && columns.count !== undefined) this.uncounted++;
    const user = cell(columns.user);
    const record: CsvRecord = {
      stack: this.cells.read(text, error),
      traits: this.traits.of(cells),
      row: this.row,
      time: undefined,
      count,
      user: user === '' ? undefined : numberHash(user),
    };
    if (columns.error !== undefined) errorHashes[this.row] = smallHash(error);
    if (this.others.length > 0) otherHashes[this.row] = smallHash(this.others.map(cell).join('\n'));
    const clock = columns.clock === undefined || time.includes(':') ? '' : cell(columns.clock);
    if (time !== '') this.times.read(record, clock ? `${time} ${clock}` : time);
    records.push(record);
    return undefined;
  }
}

/** Small enough to be held without a number object of its own. */
function smallHash(text: string): number {
  return text === '' ? 0 : numberHash(text) >> 1;
}
