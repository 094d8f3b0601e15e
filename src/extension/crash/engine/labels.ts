// Values as the page shows them.
import { CPUS } from '../../../model/cpu';
import type { Crash } from '../../../model/crash';
import { hex } from '../../../model/hex';
import { printableLine, printableLines } from '../../../model/printable';

const LINE_CHARACTERS = 600;
const TEXT_CHARACTERS = 100_000;
const UNITS = ['B', 'KB', 'MB', 'GB', 'TB'];

const clip = (text: string, most: number): string => (text.length > most ? `${text.slice(0, most)}…` : text);

/** Crash text for one row. */
export function shortLine(text: string): string {
  return printableLine(clip(text, LINE_CHARACTERS));
}

/** Crash text for a box that wraps and scrolls. */
export function longText(text: string): string {
  return printableLines(clip(text, TEXT_CHARACTERS).replaceAll('\t', '    ')).join('\n');
}

export function joined(parts: (string | false | undefined)[], between = ' '): string {
  return parts.filter(Boolean).join(between);
}

export function sizeLabel(bytes: number): string {
  const unit = Math.min(UNITS.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  const value = bytes / 1024 ** unit;
  return `${unit > 0 && value < 10 ? value.toFixed(1) : Math.round(value)} ${UNITS[unit] ?? ''}`;
}

export function timeLabel(time: number | undefined): string | undefined {
  const date = new Date(time ?? NaN);
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString().replace(/T(.{8}).*/, ' $1 UTC');
}

export function pointerSize({ system }: Crash): 4 | 8 {
  return system.cpu ? CPUS[system.cpu].pointerSize : 8;
}

export function addressLabel(crash: Crash, address: bigint | undefined): string | undefined {
  return address === undefined ? undefined : hex(address, pointerSize(crash) * 2);
}

export function threadLabel(crash: Crash, index: number): string {
  const name = crash.threads[index]?.name;
  return shortLine(joined([`Thread ${index}`, name && `“${name}”`]));
}

/** The names and values that are known. */
export function factsOf(
  facts: Record<string, string | number | undefined>,
): { name: string; value: string }[] {
  return Object.entries(facts).flatMap(([name, value]) =>
    value === undefined || value === '' ? [] : [{ name, value: longText(String(value)) }],
  );
}
