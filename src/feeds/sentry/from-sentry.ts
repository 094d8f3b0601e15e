// Sentry's issues as buckets.
import { describeIssue, issueKey, parseIssueLink } from '../../github/issue-link';
import { timeIn } from '../../logs/facts/system';
import type { Bucket, BucketFilter, DayCount, Issue, Share, Triage } from '../../model/bucket';
import { startOfDay, trendOf, type TimedCount } from '../../triage/trend';
import type { CrashEntry } from '../feed';
import type { SentryEventEntry, SentryIssue, TagValues } from './replies';

export interface TrackerLink {
  url: string;
  label?: string;
  title?: string;
}

export function bucketOfIssue(issue: SentryIssue): Bucket {
  const { count, userCount, firstSeen, lastSeen } = issue.filtered ?? issue;
  const series = seriesOf(issue);
  const [start, end] = [series[0]?.time, series.at(-1)?.time];
  const first = timeIn(firstSeen);
  // The trend counts a bucket as new by its first crash, which may lie before the series.
  const crashes = [{ time: first, count: 0 }, ...series.filter((point) => point.count > 0)];
  return {
    id: issue.id,
    title: issue.title,
    count: Number(count),
    users: userCount || undefined,
    firstSeen: first,
    lastSeen: timeIn(lastSeen),
    ...(start !== undefined && end !== undefined && trendOf(crashes, { start, end })),
    triage: triageOf(issue),
    issues: issuesOf(annotatedLinks(issue)),
  };
}

export function daysOfIssues(issues: SentryIssue[], { from = 0, to = Infinity }: BucketFilter): DayCount[] {
  const days = new Map<number, number>();
  for (const { time, count } of issues.flatMap(seriesOf)) {
    const day = startOfDay(time);
    if (count > 0 && day >= startOfDay(from) && day < to) days.set(day, (days.get(day) ?? 0) + count);
  }
  return [...days].map(([day, count]) => ({ day, count })).sort((a, b) => a.day - b.day);
}

/** Of two links to one issue the later is kept. */
export function issuesOf(links: TrackerLink[]): Issue[] {
  const issues = links.flatMap(({ url, label, title }) => {
    const link = /^https?:\/\//i.test(url) ? parseIssueLink(url) : undefined;
    const issue = link === undefined ? undefined : describeIssue(link);
    return issue ? { ...issue, label: label ?? issue.label, title } : [];
  });
  return [...new Map(issues.map((issue) => [issueKey(issue.link), issue])).values()];
}

export function annotatedLinks({ annotations }: SentryIssue): TrackerLink[] {
  return annotations.flatMap((annotation) => {
    if (typeof annotation !== 'string')
      return annotation ? { url: annotation.url, label: annotation.displayName } : [];
    const [, url, label] = /^<a href="([^"]+)">([^<]+)</.exec(annotation) ?? [];
    return url ? { url: url.replaceAll('&amp;', '&'), label } : [];
  });
}

export function sharesOf(values: TagValues = []): Share[] {
  return values.flatMap(({ value, name = value, count = 0 }) => (name ? { name: value ?? name, count } : []));
}

export function entryOfEvent(issueId: string, { eventID, dateCreated, tags }: SentryEventEntry): CrashEntry {
  const tag = (key: string): string | undefined => tags.find((each) => each?.key === key)?.value;
  return {
    id: JSON.stringify([issueId, eventID]),
    origin: `Event ${eventID.slice(0, 8)}`,
    time: timeIn(dateCreated),
    version: tag('release'),
    os: tag('os.name') ?? tag('os'),
    count: 1,
  };
}

function seriesOf(issue: SentryIssue): (TimedCount & { time: number })[] {
  const { stats } = issue.filtered ?? issue;
  return (stats['14d'] ?? stats['30d'] ?? []).map(([seconds, count]) => ({ time: seconds * 1000, count }));
}

function triageOf({ status, statusDetails, assignedTo }: SentryIssue): Triage {
  const assignee = assignedTo?.name;
  if (status === 'resolved') return { status: 'fix-shipped', fixedIn: statusDetails?.inRelease, assignee };
  if (status === 'ignored') return { status: 'wont-fix', reason: 'Archived in Sentry', assignee };
  return { status: 'new', assignee };
}
