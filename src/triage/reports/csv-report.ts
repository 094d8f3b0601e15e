import Papa from 'papaparse';
import type { Bucket } from '../../model/bucket';
import { printableLine } from '../../model/printable';
import { withoutIdentities, withoutUserNames } from '../privacy';
import { isoText } from '../wording';

/** No column names a user, a machine, an assignee or an input file. */
const COLUMNS: Record<string, (bucket: Bucket) => string | number | undefined> = {
  id: (it) => it.id,
  title: (it) => withoutIdentities(it.title),
  count: (it) => it.count,
  users: (it) => it.users,
  trend: (it) => it.trend,
  first_seen: (it) => isoText(it.firstSeen),
  last_seen: (it) => isoText(it.lastSeen),
  first_version: (it) => it.firstVersion,
  last_version: (it) => it.lastVersion,
  status: (it) => it.triage.status,
  fixed_in: (it) => it.triage.fixedIn,
  regressed_in: (it) => it.regressedIn,
  issues: (it) => it.issues.map((issue) => issue.link).join(' '),
  issue_states: (it) => it.issues.map((issue) => issue.state ?? 'unknown').join(' '),
  file: (it) => it.location && withoutUserNames(it.location.file),
  line: (it) => it.location?.line,
  error: (it) => it.error && withoutIdentities(it.error),
};

/** Such a file may be saved among the sources, whose crashes it would then double. */
export function isBucketsCsv(header: readonly string[]): boolean {
  return Object.keys(COLUMNS)
    .slice(0, 6)
    .every((name, index) => header[index] === name);
}

/** One row a bucket. The byte-order mark tells Excel that it is UTF-8. */
export function bucketsToCsv(buckets: readonly Bucket[]): string {
  const rows = buckets.map((bucket) => Object.values(COLUMNS).map((valueOf) => inertCell(valueOf(bucket))));
  return `\ufeff${Papa.unparse([Object.keys(COLUMNS), ...rows])}\r\n`;
}

/** A spreadsheet in another locale splits at semicolons, so what follows one must not start a formula either. */
function inertCell(value: string | number | undefined): string | number {
  if (typeof value !== 'string') return value ?? '';
  return printableLine(value).replace(/(^|;)(?=[\s"]{0,64}[=+\-@＝＋－＠]|[\s"]{65})/g, "$1'");
}
