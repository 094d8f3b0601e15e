import type { Overview } from '../../../feeds/feed';
import { counted } from '../../../triage/wording';
import { log } from '../../log';
import type { OpenFeed } from '../open-feed';

const MOST_SKIPS = 20;

/** The tree asks again after every edit, so a feed is logged only when it has something else to say. */
const lastLogged = new Map<string, string>();

/** Writes what a feed has loaded, and what it could not, to the Output channel. */
export function logFeed({ id, label }: OpenFeed, overview: Overview): void {
  const { crashes, skippedCount, skipped, problems, stale } = overview;
  const summary = `${counted(crashes, 'crash')} shown; rows and files left out: ${skippedCount}`;
  const warnings = [...problems.map(({ message }) => message), ...(stale ? [`Offline. ${stale.cause}`] : [])];
  const state = [summary, ...warnings].join('\n');
  if (lastLogged.get(id) === state) return;
  lastLogged.set(id, state);
  log.info(`${label}: ${summary}`);
  for (const warning of warnings) log.warn(`${label}: ${warning}`);
  for (const { input, row, reason } of skipped.slice(0, MOST_SKIPS))
    log.debug(`Left out ${input}${row === undefined ? '' : `, row ${row}`}: ${reason}`);
}
