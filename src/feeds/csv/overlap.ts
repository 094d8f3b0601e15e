// Weekly exports overlap. A row that is in two files counts once; equal rows within one file each count.
import { timeSpanOf } from '../../triage/grouping/tally';
import type { ColumnRole } from './choices';
import type { CsvContent, CsvRecord } from './read-csv';

type RowKey = (record: CsvRecord) => string;

/** The issue column is absent on purpose: it is filled in after the export. */
const FIELDS: [ColumnRole, (record: CsvRecord, file: CsvContent) => string | number | undefined][] = [
  ['stack', (record) => `${record.stack.textHash}${record.stack.signature.id}`],
  ['version', (record) => record.traits.version],
  ['os', (record) => record.traits.os],
  ['product', (record) => record.traits.product],
  ['user', (record) => record.user],
  ['count', (record) => record.count],
  ['error', (record, file) => file.errorHashes[record.row]],
];

/** A spreadsheet that saves a file again drops fractions of seconds, seconds, or the time of day. */
const PRECISIONS = [86_400_000, 60_000, 1000];

/** The records of each file that no file before it has. Files with more columns keep theirs. */
export function withoutOverlap(files: readonly CsvContent[]): Map<CsvContent, CsvRecord[]> {
  const detail = ({ columns }: CsvContent): number =>
    Object.values(columns).filter((it) => it !== undefined).length;
  const kept = new Map<CsvContent, CsvRecord[]>();
  if (files.length < 2) return new Map(files.map((file) => [file, file.records]));
  const precisions = new Map(files.map((file) => [file, precisionOf(file.records)]));
  const precision = (file: CsvContent): number => precisions.get(file) ?? 1;
  for (const file of files.toSorted((a, b) => detail(b) - detail(a) || precision(a) - precision(b))) {
    let records = file.records;
    for (const [earlier, earlierRecords] of kept) {
      const step = Math.max(precision(file), precision(earlier));
      const keyOf = rowKey(file, earlier, step);
      if (keyOf) records = subtract(records, keyOf(file), earlierRecords, keyOf(earlier), step);
    }
    kept.set(file, records);
  }
  return kept;
}

function precisionOf(records: readonly CsvRecord[]): number {
  // One or two times may be round by chance.
  if (records.length < 3) return 1;
  return PRECISIONS.find((step) => records.every(({ time = 0 }) => time % step === 0)) ?? 1;
}

/** Rows are compared in the columns that both files have. Undefined where those are too few to tell. */
function rowKey(a: CsvContent, b: CsvContent, step: number): ((file: CsvContent) => RowKey) | undefined {
  const inBoth = (role: ColumnRole): boolean =>
    a.columns[role] !== undefined && b.columns[role] !== undefined;
  const inOne = (role: ColumnRole): boolean =>
    (a.columns[role] === undefined) !== (b.columns[role] === undefined);
  const sameOthers = a.otherColumns === b.otherColumns;
  if (inOne('time') || inOne('stack') || (!inBoth('time') && FIELDS.some(([role]) => inOne(role))))
    return undefined;
  const fields = FIELDS.filter(([role]) => inBoth(role)).map(([, field]) => field);
  return (file) => (record) =>
    [
      Math.floor((record.time ?? 0) / step),
      sameOthers && file.otherHashes[record.row],
      ...fields.map((field) => field(record, file)),
    ].join('\n');
}

function subtract(
  records: CsvRecord[],
  keyOf: RowKey,
  earlier: CsvRecord[],
  earlierKeyOf: RowKey,
  step: number,
): CsvRecord[] {
  const { start = 0, end = 0 } = timeSpanOf(records) ?? {};
  const unmatched = new Map<string, number>();
  for (const record of earlier) {
    if (record.time !== undefined && (record.time < start - step || record.time > end + step)) continue;
    const key = earlierKeyOf(record);
    unmatched.set(key, (unmatched.get(key) ?? 0) + 1);
  }
  if (unmatched.size === 0) return records;
  return records.filter((record) => {
    const key = keyOf(record);
    const left = unmatched.get(key) ?? 0;
    if (left > 0) unmatched.set(key, left - 1);
    return left === 0;
  });
}
