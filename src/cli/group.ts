import { once } from 'node:events';
import type { SkippedCrash } from '../feeds/feed';
import { isClosed } from '../model/bucket';
import { printableJson, printableLine } from '../model/printable';
import type { ListedBucket } from '../triage/grouping/bucket-list';
import type { CrashRecord } from '../triage/grouping/crash-record';
import { countOf } from '../triage/grouping/tally';
import { bucketToJson } from '../triage/reports/bucket-json';
import { counted, issueText, statusText } from '../triage/wording';
import { loadInputs, warn } from './group-inputs';
import type { GroupingFlags } from './group-options';

const ROWS_PER_REASON = 10;
const WRITE_CHARACTERS = 64 * 1024;

export interface GroupFlags extends GroupingFlags {
  members?: boolean;
  json?: boolean;
}

export async function runGroup(
  inputs: string[],
  flags: GroupFlags,
  wrongUsage: (message: string) => never,
): Promise<void> {
  const { feed, query } = await loadInputs(inputs, flags, wrongUsage);
  const { set, skipped, problems } = await feed.state();
  for (const { message } of problems) warn(message);
  const buckets = [...set.buckets(query).values()];
  const parts = flags.json ? jsonParts(buckets, skipped, flags) : textParts(buckets, skipped, flags);
  // The members of a million crashes are too many to hold as one text.
  let pending = '';
  for (const part of parts) {
    pending += part;
    if (pending.length < WRITE_CHARACTERS) continue;
    if (!process.stdout.write(pending)) await once(process.stdout, 'drain');
    pending = '';
  }
  process.stdout.write(pending);
}

function membersOf(records: CrashRecord[]): { input: string; row: number }[] {
  return records
    .map(({ traits, row }) => ({ input: traits.input, row }))
    .sort((a, b) => (a.input === b.input ? a.row - b.row : a.input < b.input ? -1 : 1));
}

function* jsonParts(buckets: ListedBucket[], skipped: SkippedCrash[], flags: GroupFlags): Generator<string> {
  yield `{"total":${countOf(buckets.map((it) => it.bucket))},"skipped":[`;
  for (const [index, { input, row = null, reason }] of skipped.entries()) {
    yield `${index > 0 ? ',' : ''}\n${printableJson(JSON.stringify({ input, row, reason }))}`;
  }
  yield '],"buckets":[';
  for (const [index, { bucket, records }] of buckets.entries()) {
    const members = flags.members ? membersOf(records) : undefined;
    yield `${index > 0 ? ',' : ''}\n${printableJson(JSON.stringify({ ...bucketToJson(bucket), members }))}`;
  }
  yield ']}\n';
}

function* textParts(buckets: ListedBucket[], skipped: SkippedCrash[], flags: GroupFlags): Generator<string> {
  const hasUsers = buckets.some(({ bucket }) => bucket.users !== undefined);
  const row = (count: string, users: string, trend: string, id: string, rest: string): string =>
    `${count.padStart(7)}  ${hasUsers ? `${users.padStart(6)}  ` : ''}${trend.padEnd(9)}  ${id.padEnd(16)}  ${printableLine(rest)}\n`;
  yield `${counted(countOf(buckets.map((it) => it.bucket)), 'crash')} in ${counted(buckets.length, 'bucket')}\n`;
  if (buckets.length > 0) yield `\n${row('Crashes', 'Users', 'Trend', 'Id', 'Bucket')}`;
  const firstClosed = buckets.find(({ bucket }) => isClosed(bucket))?.bucket;
  for (const { bucket, records } of buckets) {
    const { count, users = '', spike, trend = '', id, title, triage, issues } = bucket;
    const notes = [...(triage.status === 'new' ? [] : [statusText(bucket)]), ...issues.map(issueText)];
    if (bucket === firstClosed) yield '\nClosed\n';
    yield row(
      String(count),
      String(users),
      spike ? 'spike' : trend,
      id,
      title + (notes.length > 0 ? `  [${notes.join(', ')}]` : ''),
    );
    for (const member of flags.members ? membersOf(records) : []) {
      yield `${' '.repeat(11)}${printableLine(member.input)}, row ${member.row}\n`;
    }
  }
  if (skipped.length > 0) yield `\nLeft out: ${skipped.length}\n`;
  yield* skippedLines(skipped);
}

/** One line for the rows of a file that have the same reason. */
function* skippedLines(skipped: SkippedCrash[]): Generator<string> {
  const rowsByCause = new Map<string, number[]>();
  for (const { input, row, reason } of skipped) {
    const cause = `${input}: ${reason}`;
    const rows = rowsByCause.get(cause) ?? [];
    rowsByCause.set(cause, rows);
    if (row !== undefined) rows.push(row);
  }
  for (const [cause, rows] of rowsByCause) {
    const more = rows.length > ROWS_PER_REASON ? ` and ${rows.length - ROWS_PER_REASON} more` : '';
    const list = ` (row${rows.length > 1 ? 's' : ''} ${rows.slice(0, ROWS_PER_REASON).join(', ')}${more})`;
    yield `  ${printableLine(cause)}${rows.length > 0 ? list : ''}\n`;
  }
}
