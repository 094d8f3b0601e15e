// The many spellings of a time in a CSV. One without a zone is read as UTC.
import type { DateOrder } from './choices';

/** What a date such as `01/02/24` is in each order that is possible. */
export type Readings = Partial<Record<DateOrder, number>> & { isDotted: boolean };
/** Milliseconds since 1970. */
type ParsedTime = number | Readings;

const DAY = 86_400_000;
const EARLIEST = Date.UTC(1990, 0);
const LATEST = Date.UTC(2100, 0);
const EXCEL_EPOCH = Date.UTC(1899, 11, 30);
const ISO = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?$/;
const CLOCK =
  /(?:T|\b)(\d\d?)[:h](\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?:\s*([ap])\.?\s?m\b\.?)?(?:\s*(?:Z\b|(?:UTC|GMT)?([+-])(\d\d?):?(\d\d)?\b))?/i;
const LOCALES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl', 'nb', 'sv', 'da', 'pl', 'ru', 'tr'];
/** Only the abbreviations that mean one zone. */
const ZONES: Partial<Record<string, number>> = {
  utc: 0,
  gmt: 0,
  cet: 1,
  cest: 2,
  eet: 2,
  eest: 3,
  jst: 9,
  est: -5,
  edt: -4,
  cdt: -5,
  mst: -7,
  mdt: -6,
  pst: -8,
  pdt: -7,
};

export function parseTime(text: string): ParsedTime | undefined {
  if (text.length > 80) return undefined;
  const iso = ISO.test(text) && isDayOfMonth(text) && isoTime(text);
  if (iso) return iso;
  if (/^\d+(?:[.,]\d+)?$/.test(text)) return numericTime(text);
  const spelled = text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\([^(]*\)$/, '')
    .replace(/^(\d{4})(\d\d)(\d\d)[t_ -](\d\d)(\d\d)(\d\d)/, '$1-$2-$3 $4:$5:$6')
    .replace(
      /(?<=\d{4},? (?:klo? |kl\. )?)(\d\d?)\.(\d\d)(?:\.(\d\d))?$/,
      (_, h: string, m: string, s?: string) => `${h}:${m}:${s ?? '00'}`,
    );
  const clock = CLOCK.exec(spelled);
  const date = spelled.replace(CLOCK, ' ');
  const words = date.match(/\p{L}+/gu) ?? [];
  const offset = timeOfDay(clock, words);
  if (offset === undefined) return undefined;
  const numbers = date.match(/\d+/g) ?? [];
  const [a = '', b = '', c = ''] = numbers;
  const at = (year: string, month: string | number, day: string): number | undefined => {
    const start = startOfDate(year, Number(month), Number(day));
    return start && plausible(start + offset);
  };
  // A weekday comes first, and in some languages is short for a month too.
  const month = numbers.length === 2 && words.map(monthOf).findLast(Boolean);
  if (month) return a.length === 4 ? at(a, month, b) : at(b, month, a);
  if (numbers.length !== 3) return undefined;
  if (a.length === 4) return at(a, b, c);
  const isDotted = /\d\. ?\d\d?\. ?\d/.test(date);
  const [dayFirst, monthFirst] = [at(c, b, a), at(c, a, b)];
  // `1.13.10` is a version.
  if (isDotted && !clock && c.length < 4 && a.length < 2) return dayFirst;
  const yearFirst = a.length === 2 && b.length === 2 && c.length === 2 ? at(a, b, c) : undefined;
  if (dayFirst === monthFirst && yearFirst === undefined) return dayFirst;
  return { 'day-first': dayFirst, 'month-first': monthFirst, 'year-first': yearFirst, isDotted };
}

/** The usual spelling, which `Date.parse` reads ten times as fast, but in local time where it names no zone. */
function isoTime(text: string): number | undefined {
  const hasZone = text.endsWith('Z') || /[+-]/.test(text.charAt(text.length - 6));
  return plausible(Date.parse(hasZone ? text : `${text}Z`));
}

/** `Date.parse` takes 30 February for a day in March. */
function isDayOfMonth(iso: string): boolean {
  if (iso.charAt(8) < '2' || iso.slice(8, 10) < '29') return true;
  return startOfDate(iso.slice(0, 4), Number(iso.slice(5, 7)), Number(iso.slice(8, 10))) !== undefined;
}

/** `20240131`, a spreadsheet's day number, or seconds to nanoseconds since 1970. */
function numericTime(text: string): number | undefined {
  const [, year, month, day] = /^((?:19|20)\d\d)(\d\d)(\d\d)$/.exec(text) ?? [];
  if (year) return startOfDate(year, Number(month), Number(day));
  if (/^20\d{12}$/.test(text)) return parseTime(`${text.slice(0, 8)}T${text.slice(8)}`) as number | undefined;
  const value = Number(text.replace(',', '.'));
  const readings = [EXCEL_EPOCH + value * DAY, value * 1000, value, value / 1e3, value / 1e6];
  return readings.map((time) => plausible(Math.round(time))).find(Boolean);
}

/** Milliseconds from the start of the date in UTC. */
function timeOfDay(clock: RegExpExecArray | null, words: string[]): number | undefined {
  if (!clock) return 0;
  const [, hours, minutes, seconds = '0', fraction = '', given, sign, zoneHours, zoneMinutes = '0'] = clock;
  const half =
    given ??
    (words.some((word) => /下午|午後|오후/.test(word))
      ? 'p'
      : words.some((word) => /上午|午前|오전/.test(word))
        ? 'a'
        : undefined);
  const hour = half ? (Number(hours) % 12) + (half === 'p' ? 12 : 0) : Number(hours);
  if (hour > 24 || Number(minutes) > 59 || Number(seconds) > 60) return undefined;
  const named = words
    .map((word) => (Object.hasOwn(ZONES, word) ? ZONES[word] : undefined))
    .find((zone) => zone !== undefined);
  const zone = sign ? Number(`${sign}1`) * (Number(zoneHours) * 60 + Number(zoneMinutes)) : (named ?? 0) * 60;
  return (
    ((hour * 60 + Number(minutes) - zone) * 60 + Number(seconds)) * 1000 +
    Number(fraction.padEnd(3, '0').slice(0, 3))
  );
}

function startOfDate(year: string, month: number, day: number): number | undefined {
  const fullYear = year.length === 4 ? Number(year) : Number(year) + (Number(year) < 90 ? 2000 : 1900);
  const date = new Date(Date.UTC(fullYear, month - 1, day));
  const exists = year.length % 2 === 0 && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists ? plausible(date.getTime()) : undefined;
}

function plausible(time: number): number | undefined {
  return time >= EARLIEST && time < LATEST ? time : undefined;
}

let months: Map<string, number> | undefined;

/** From 1. */
function monthOf(word: string): number | undefined {
  if (word.length < 3) return undefined;
  months ??= new Map([
    ['sept', 9],
    ['mrz', 3],
    ...LOCALES.toReversed().flatMap((locale) =>
      (['long', 'short'] as const).flatMap((style) => monthNames(locale, style)),
    ),
  ]);
  return months.get(word);
}

function monthNames(locale: string, style: 'long' | 'short'): [string, number][] {
  const format = new Intl.DateTimeFormat(locale, { day: 'numeric', month: style, timeZone: 'UTC' });
  return Array.from({ length: 12 }, (_, index) => {
    const name =
      format.formatToParts(Date.UTC(2000, index, 15)).find((part) => part.type === 'month')?.value ?? '';
    return [name.toLowerCase().replace('.', ''), index + 1];
  });
}
