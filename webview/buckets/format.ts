import type { Bucket, TriageStatus } from '../../src/model/bucket';

export const DAY = 24 * 60 * 60 * 1000;

export const STATUS_LABELS: Record<TriageStatus, string> = {
  new: 'New',
  investigating: 'Investigating',
  'fix-shipped': 'Fix shipped',
  'wont-fix': "Won't fix",
};

// Days are counted in UTC, so that a team in several time zones sees the same figures.
const DATE = new Intl.DateTimeFormat('en-US', { dateStyle: 'medium', timeZone: 'UTC' });
const CLOCK = new Intl.DateTimeFormat('en-GB', { timeStyle: 'short', timeZone: 'UTC' });
const NUMBER = new Intl.NumberFormat('en-US');

export const formatNumber = (value: number): string => NUMBER.format(value);
export const formatDay = (time: number): string => DATE.format(time);
export const formatTime = (time: number): string => `${DATE.format(time)}, ${CLOCK.format(time)} UTC`;
export const formatCrashes = (count: number): string =>
  `${formatNumber(count)} crash${count === 1 ? '' : 'es'}`;

export function formatShare(part: number, whole: number): string {
  const percent = (100 * part) / whole;
  return percent < 1 ? '<1%' : `${Math.round(percent)}%`;
}

export function fileName(path: string): string {
  return path.split(/[\\/]/).at(-1) ?? path;
}

export function formatPlace({ file, line }: NonNullable<Bucket['location']>): string {
  return fileName(file) + (line ? `:${line}` : '');
}
