// Reads a column of times. Whether `01/02/2024` is in January is settled by the column's other dates, or asked.
import type { CrashRecord } from '../../triage/grouping/crash-record';
import { AmbiguousCsvError, DATE_ORDERS, type DateOrder } from './choices';
import { parseTime } from './dates';

export class TimeColumn {
  private readonly doubtful: { record: CrashRecord; dayFirst: number; monthFirst: number }[] = [];
  private firstDoubtful?: string;
  /** For each order, the first cell that is a date only in that order. */
  private readonly proofs: Partial<Record<DateOrder, string>> = {};
  private unreadable = 0;
  private firstUnreadable?: string;

  constructor(
    private readonly file: string,
    private readonly order: DateOrder | undefined,
  ) {}

  /** Sets the record's time, now or in `finish`. */
  read(record: CrashRecord, text: string): void {
    const parsed = parseTime(text);
    if (typeof parsed !== 'object') record.time = parsed;
    else if (this.order) record.time = parsed[this.order];
    else {
      const { 'day-first': dayFirst, 'month-first': monthFirst } = parsed;
      record.time = dayFirst ?? monthFirst;
      if (dayFirst && monthFirst) {
        this.doubtful.push({ record, dayFirst, monthFirst });
        this.firstDoubtful ??= placeOf(record, text);
      } else this.proofs[dayFirst ? 'day-first' : 'month-first'] ??= placeOf(record, text);
    }
    if (record.time === undefined && this.unreadable++ === 0) this.firstUnreadable = placeOf(record, text);
  }

  /** Returns sentences on times that could not be read. Throws where the order of day and month is open. */
  finish(): string[] {
    const proven = DATE_ORDERS.filter((order) => this.proofs[order]);
    if (this.firstDoubtful && proven.length !== 1) throw this.question(this.firstDoubtful, proven.length > 1);
    for (const { record, dayFirst, monthFirst } of this.doubtful) {
      record.time = proven[0] === 'day-first' ? dayFirst : monthFirst;
    }
    if (this.unreadable === 0) return [];
    const which =
      this.unreadable === 1 ? 'That crash counts' : `That crash and ${this.unreadable - 1} more count`;
    return [`${this.file}: ${this.firstUnreadable} is not a date. ${which} without a time.`];
  }

  private question(place: string, isMixed: boolean): AmbiguousCsvError {
    const [first] = this.doubtful;
    const spell = (time?: number): string =>
      new Date(time ?? 0).toLocaleDateString('en-GB', { dateStyle: 'long', timeZone: 'UTC' });
    const [dayFirst, monthFirst] = [spell(first?.dayFirst), spell(first?.monthFirst)];
    const mixed = isMixed ? `, and the file has both orders (${Object.values(this.proofs).join(', ')})` : '';
    return new AmbiguousCsvError({
      file: this.file,
      topic: 'dateOrder',
      text: `the date ${place} could be ${dayFirst} or ${monthFirst}${mixed}`,
      answers: [
        { value: 'day-first', label: 'Day first', example: dayFirst },
        { value: 'month-first', label: 'Month first', example: monthFirst },
      ],
    });
  }
}

function placeOf({ row }: CrashRecord, text: string): string {
  return `"${text.slice(0, 40)}" in row ${row}`;
}
