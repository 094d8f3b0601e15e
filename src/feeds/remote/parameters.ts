// The query of a request, and the key under which its reply is kept.
import type { BucketFilter } from '../../model/bucket';
import { DAY, startOfDay } from '../../triage/trend';

/** A value that moves with the clock. Its reply is kept under `keptAs`, so that it is still found tomorrow. */
interface MovingValue {
  sent: string;
  keptAs: string;
}

type Value = string | number | boolean | MovingValue | undefined;
export type Parameters = Record<string, Value | Value[]>;

export function queryText(parameters: Parameters): string {
  return spell(parameters, 'sent');
}

export function keyOf(parameters: Parameters): string {
  return spell(parameters, 'keptAs');
}

/** `sent` spells the filter's start. One that is not a date, as in "past week", is kept by its age. */
export function startParameter({ from, to }: BucketFilter, sent: string): Value {
  if (from === undefined) return undefined;
  const moves = to === undefined && from !== startOfDay(from);
  return moves ? { sent, keptAs: `${Math.round((Date.now() - from) / DAY)} days ago` } : sent;
}

/** A template for paths that escapes what is put into it, which may come from a reply. */
export function route(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw({ raw: parts }, ...values.map(encodeURIComponent));
}

function spell(parameters: Parameters, side: keyof MovingValue): string {
  const query = new URLSearchParams();
  for (const [name, values] of Object.entries(parameters)) {
    for (const value of [values].flat()) {
      if (value !== undefined) query.append(name, typeof value === 'object' ? value[side] : String(value));
    }
  }
  const text = query.toString();
  return text && `?${text}`;
}
