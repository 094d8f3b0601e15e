import { allBuckets, periodDataOf } from '../feeds/all-buckets';
import { readTextFile } from '../io/files';
import type { Issue } from '../model/bucket';
import { printableLine } from '../model/printable';
import { bucketSummary } from '../triage/reports/bucket-report';
import { bucketsToCsv } from '../triage/reports/csv-report';
import { periodReport, writePeriodReport } from '../triage/reports/period-report';
import { counted } from '../triage/wording';
import { loadInputs, warn, type LoadedInputs } from './group-inputs';
import type { GroupingFlags } from './group-options';
import { syncIssues, type IssueFlags } from './report-issues';

export interface ReportFlags extends GroupingFlags, IssueFlags {
  out?: string;
  name?: string;
  bucket?: string;
  csv?: boolean;
  importLinks?: string;
  repository?: string;
}

export async function runReport(
  inputs: string[],
  flags: ReportFlags,
  wrongUsage: (message: string) => never,
): Promise<void> {
  const loaded = await loadInputs(inputs, flags, wrongUsage);
  // Without its triage a report would say "none found" of buckets that have issues.
  const [problem] = (await loaded.feed.state()).problems;
  if (problem) throw new Error(problem.message);
  if (flags.importLinks !== undefined) {
    const { linked, kept } = await loaded.feed.importLinks(readTextFile(flags.importLinks));
    warn(`${flags.importLinks}: linked ${counted(linked, 'top frame')}; ${kept} already had links`);
  }
  const proposals = await syncIssues(loaded, flags, wrongUsage);
  process.stdout.write(await outputOf(loaded, flags, proposals, wrongUsage));
}

async function outputOf(
  { feed, query }: LoadedInputs,
  { csv, bucket: wanted, out, name }: ReportFlags,
  proposals: Map<string, Issue[]>,
  wrongUsage: (message: string) => never,
): Promise<string> {
  if (csv) return bucketsToCsv(await allBuckets(feed, query));
  if (wanted !== undefined) {
    const [match, other] = (await allBuckets(feed, query)).filter(({ id }) => id.startsWith(wanted));
    const detail = match && !other ? await feed.bucket(query, match.id) : undefined;
    const count = other ? 'more than one bucket' : 'no bucket';
    return bucketSummary(
      detail ?? wrongUsage(`${count} by ${query.grouping} has an id that starts with ${wanted}`),
    );
  }
  const data = { ...(await periodDataOf(feed, query)), proposals };
  return out === undefined
    ? periodReport(data, name)
    : `${printableLine(await writePeriodReport(out, data, name))}\n`;
}
