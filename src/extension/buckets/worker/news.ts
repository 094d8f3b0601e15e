// Which of a feed's alerts the user has not been told of. Their keys are kept in a file, since there may be very many.
import * as v from 'valibot';
import { readTextFile, writeFileAtomically } from '../../../io/files';
import type { Alert } from '../../../triage/alerts';

/** An alert that has ended is remembered for a while, since a source may be missing only for a moment. */
const MOST_ENDED = 20_000;

const ToldSchema = v.object({ version: v.literal(1), keys: v.array(v.string()) });

export interface News {
  /** The most urgent. */
  first: Alert;
  others: Partial<Record<Alert['kind'], number>>;
}

/** Notes all of `alerts` in `file`. `earlier` stands in for a file that is not there yet. */
export function newsAmong(alerts: Alert[], file: string, earlier?: string[]): News | undefined {
  const stored = readKeys(file);
  const before = stored ?? earlier;
  const told = new Set(before);
  const untold = alerts.filter(({ key }) => !told.has(key));
  if (untold.length > 0 || !stored) {
    const current = alerts.map(({ key }) => key);
    for (const key of current) told.delete(key);
    writeFileAtomically(
      file,
      JSON.stringify({ version: 1, keys: [...told].slice(-MOST_ENDED).concat(current) }),
    );
  }
  // At the first load every bucket is new to the user, which is no news.
  const [first, ...rest] = before ? untold : untold.filter(({ kind }) => kind !== 'new');
  const others: News['others'] = {};
  for (const { kind } of rest) others[kind] = (others[kind] ?? 0) + 1;
  return first && { first, others };
}

function readKeys(file: string): string[] | undefined {
  try {
    return v.parse(ToldSchema, JSON.parse(readTextFile(file))).keys;
  } catch {
    return undefined;
  }
}
