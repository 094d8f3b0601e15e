// Reads a column of times. Whether `01/02/2024` is in January is settled by the column's other dates, or asked.
import { detached, type CrashRecord } from '../../triage/grouping/crash-record';
import { DAY } from '../../triage/trend';
import { AmbiguousCsvError, type DateOrder } from './choices';
import { parseTime, type Readings } from './dates';

const LABELS: Record<DateOrder, string> = {
  'day-first': 'Day first',
  'month-first': 'Month first',
  'year-first': 'Year first',
};
/** Days that are taken for years spread an export over decades. */
const SUSPECT_SPAN = 2 * 365 * DAY;

interface Example {
  place: string;
  readings: Readings;
}

export class TimeColumn {
  /** They have their time with the day first, until a cell shows that the month is. */
  private doubtful: { record: CrashRecord; monthFirst: number }[] = [];
  private firstDoubt?: Example;
  private areDoubtsDotted = true;
  /** For each order, the first cell that is a date only in that order. */
  private readonly proofs: Partial<Record<DateOrder, string>> = {};
  /** Of dates such as `24-03-02`, while every one of them could also start with its year. */
  private shortYears?: (Example & { yearFirst: Span; yearLast: Span }) | null;
  private unreadable = 0;
  private firstUnreadable?: string;

  constructor(
    private readonly file: string,
    private readonly order: DateOrder | undefined,
  ) {}

  /** Sets the record's time, which a later cell may still change. */
  read(record: CrashRecord, text: string): void {
    const parsed = parseTime(text);
    if (typeof parsed !== 'object') record.time = parsed;
    else record.time = this.order ? parsed[this.order] : this.weigh(record, text, parsed);
    if (record.time === undefined && this.unreadable++ === 0) this.firstUnreadable = placeOf(record, text);
  }

  /** Returns sentences on times that were assumed or could not be read. Throws where their order is open. */
  finish(): string[] {
    const { firstDoubt, shortYears, proofs } = this;
    const proven = Object.values(proofs);
    const notes: string[] = [];
    if (shortYears && shortYears.yearLast.length > Math.max(SUSPECT_SPAN, 10 * shortYears.yearFirst.length))
      throw this.question(shortYears, '');
    if (firstDoubt && proven.length > 1)
      throw this.question(firstDoubt, `, and the file has both orders (${proven.join(', ')})`);
    if (firstDoubt && proven.length === 0) {
      // No locale that writes dates with dots puts the month first, though a program may.
      if (!this.areDoubtsDotted) throw this.question(firstDoubt, '');
      notes.push(
        `${this.file}: the date ${firstDoubt.place} is read as ${spell(firstDoubt.readings['day-first'])}, ` +
          'since dates with dots start with the day. On the command line, --date-order says otherwise.',
      );
    }
    if (this.unreadable === 0) return notes;
    const which =
      this.unreadable === 1 ? 'That crash counts' : `That crash and ${this.unreadable - 1} more count`;
    return [...notes, `${this.file}: ${this.firstUnreadable} is not a date. ${which} without a time.`];
  }

  private weigh(record: CrashRecord, text: string, readings: Readings): number | undefined {
    const { 'day-first': dayFirst, 'month-first': monthFirst, 'year-first': yearFirst } = readings;
    const example = (): Example => ({ place: placeOf(record, text), readings });
    const yearLast = dayFirst ?? monthFirst;
    if (yearLast === undefined) return yearFirst;
    if (yearFirst === undefined) this.shortYears = null;
    else if (this.shortYears !== null) {
      this.shortYears ??= { ...example(), yearFirst: new Span(), yearLast: new Span() };
      this.shortYears.yearFirst.add(yearFirst);
      this.shortYears.yearLast.add(yearLast);
    }
    if (dayFirst === monthFirst) return dayFirst;
    if (dayFirst === undefined || monthFirst === undefined) {
      this.proofs[dayFirst ? 'day-first' : 'month-first'] ??= placeOf(record, text);
      if (monthFirst) for (const doubt of this.doubtful) doubt.record.time = doubt.monthFirst;
      if (this.doubtful.length > 0) this.doubtful = [];
      return yearLast;
    }
    this.firstDoubt ??= example();
    this.areDoubtsDotted &&= readings.isDotted;
    if (this.proofs['month-first']) return monthFirst;
    if (!this.proofs['day-first']) this.doubtful.push({ record, monthFirst });
    return dayFirst;
  }

  private question({ place, readings }: Example, more: string): AmbiguousCsvError {
    const answers = (Object.keys(LABELS) as DateOrder[])
      .filter((order) => readings[order] !== undefined && (order !== 'year-first' || this.shortYears))
      .map((order) => ({ value: order, label: LABELS[order], example: spell(readings[order]) }));
    const dates = [...new Set(answers.map(({ example }) => example))].join(' or ');
    return new AmbiguousCsvError({
      file: this.file,
      topic: 'dateOrder',
      text: `the date ${place} could be ${dates}${more}`,
      answers,
    });
  }
}

class Span {
  private start = Infinity;
  private end = -Infinity;

  get length(): number {
    return this.end - this.start;
  }

  add(time: number): void {
    this.start = Math.min(this.start, time);
    this.end = Math.max(this.end, time);
  }
}

function placeOf({ row }: CrashRecord, text: string): string {
  return detached(`"${text.slice(0, 40)}" in row ${row}`);
}

function spell(time = 0): string {
  return new Date(time).toLocaleDateString('en-GB', { dateStyle: 'long', timeZone: 'UTC' });
}
