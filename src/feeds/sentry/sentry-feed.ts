// The issues of a Sentry project as buckets, read-only.
import { unlessAborted } from '../../io/pace';
import { crashOfSentryEvent, sentryBreadcrumbs } from '../../logs/services/sentry-event';
import { breadcrumbFields } from '../../model/breadcrumb';
import type { Bucket, BucketDetail, BucketFilter, BucketQuery, Share } from '../../model/bucket';
import { Signer, type GroupingRules } from '../../triage/signature';
import { countOf } from '../../triage/grouping/tally';
import type {
  BucketFeed,
  BucketPageRequest,
  CrashContent,
  CrashEntry,
  DownloadOptions,
  Overview,
  Page,
  PageRequest,
} from '../feed';
import { Downloads } from '../remote/downloads';
import { latestStack } from '../remote/latest-stack';
import { overviewFrom } from '../remote/overview';
import { pageFrom } from '../remote/paging';
import { route } from '../remote/parameters';
import type { RemoteClient } from '../remote/remote-client';
import { ifAvailable, isRemoteError, unless } from '../remote/remote-error';
import { annotatedLinks, bucketOfIssue, daysOfIssues, entryOfEvent, issuesOf, sharesOf } from './from-sentry';
import type { TrackerLink } from './from-sentry';
import * as replies from './replies';
import { DEFAULT_DAYS, SentryApi, type SentryAccess } from './sentry-api';

export class SentryFeed implements BucketFeed {
  private readonly api: SentryApi;
  private readonly client: RemoteClient;
  private readonly downloads: Downloads;
  private readonly signer: Signer;
  /** Only the list counts under a filter, so the issues that it gave for the latest filter are remembered. */
  private listed = { filter: '', issues: new Map<string, replies.SentryIssue>() };

  constructor(
    private readonly access: SentryAccess,
    rules: GroupingRules,
  ) {
    this.api = new SentryApi(access);
    this.client = this.api.client;
    this.downloads = new Downloads(access.folder);
    this.signer = new Signer(rules);
  }

  async check(): Promise<void> {
    await this.api.project('call');
  }

  buckets({ filter }: BucketQuery, page: BucketPageRequest): Promise<Page<Bucket>> {
    return pageFrom(this.client, page, async (cursor) => {
      const issues = await this.issues(filter, page.closed, cursor);
      return { ...issues, items: issues.items.map(bucketOfIssue) };
    });
  }

  async bucket({ filter }: BucketQuery, id: string): Promise<BucketDetail | undefined> {
    const path = this.api.issuePath(id);
    const listed = this.issuesUnder(filter).get(id);
    const loading = this.client.get(replies.IssueSchema, path);
    const whole = await (listed ? ifAvailable(loading) : unless(['missing'], loading));
    const issue = listed ?? whole;
    if (!issue) return undefined;
    const bucket = bucketOfIssue(issue);
    const event = await ifAvailable(this.client.get(replies.EventSchema, `${path}events/latest/`));
    return {
      ...bucket,
      ...latestStack(event && crashOfSentryEvent(event), bucket.count, this.signer),
      firstVersion: whole?.firstRelease?.version,
      lastVersion: whole?.lastRelease?.version,
      issues: issuesOf([...annotatedLinks(issue), ...(await this.trackerLinks(path))]),
      days: daysOfIssues([issue], filter),
      versions: await this.shares(`${path}tags/release/`, bucket.count),
      platforms: await this.shares(`${path}tags/os.name/`, bucket.count),
      products: [],
      breadcrumbs: event && sentryBreadcrumbs(event),
      home:
        /^https?:\/\//.test(issue.permalink ?? '') && issue.permalink
          ? { url: issue.permalink, label: 'Open in Sentry' }
          : undefined,
    };
  }

  crashes({ filter }: BucketQuery, bucketId: string, page: PageRequest): Promise<Page<CrashEntry>> {
    return pageFrom(this.client, page, async (cursor) => {
      const { items, next } = await this.api.events(bucketId, filter, cursor);
      return { items: items.map((event) => entryOfEvent(bucketId, event)), next };
    });
  }

  /** The minidump where Sentry has stored it, and otherwise the event. */
  async crashContent(crashId: string, options: DownloadOptions = {}): Promise<CrashContent> {
    const kept = this.downloads.find(crashId);
    if (kept) return kept;
    const [issueId = '', eventId = ''] = JSON.parse(crashId) as string[];
    const { signal } = options;
    const eventPath = this.api.issuePath(issueId) + route`events/${eventId}/`;
    const event = await unlessAborted(this.client.get(replies.EventSchema, eventPath), signal);
    const path = this.api.projectPath + route`events/${eventId}/attachments/`;
    const listed = await unlessAborted(ifAvailable(this.client.get(replies.AttachmentsSchema, path)), signal);
    const files = (listed ?? []).map((file) => ({
      ...file,
      content: this.client.download(path + route`${file.id}/?download=1`, signal),
    }));
    const dump = files.find(({ type }) => type === 'event.minidump');
    const saveEvent = (): Promise<CrashContent & { kind: 'file' }> =>
      this.downloads.saveJson(crashId, event, options);
    if (!dump) return saveEvent();
    const fields = [...crashOfSentryEvent(event).annotations, ...breadcrumbFields(sentryBreadcrumbs(event))];
    try {
      const others = files.filter((file) => file !== dump);
      return await this.downloads.save(crashId, [dump, ...others], fields, options);
    } catch (error) {
      if (!isRemoteError(error, 'forbidden', 'missing', 'unreachable')) throw error;
      const advice = error.kind === 'forbidden' ? " It takes the organization's role for attachments." : '';
      const note = `This is Sentry's event, since its minidump could not be downloaded. ${error.message}${advice}`;
      return { ...(await saveEvent()), note };
    }
  }

  overview({ filter }: BucketQuery): Promise<Overview> {
    return overviewFrom(this.access.source, this.client, async () => {
      const [open, closed] = [await this.issues(filter, false), await this.issues(filter, true)];
      const issues = [...open.items, ...closed.items];
      const crashes = countOf(issues.map(bucketOfIssue));
      const values = async (tag: string): Promise<Share[]> =>
        sharesOf(
          await ifAvailable(
            this.client.get(replies.TagValuesSchema, `${this.api.projectPath}tags/${tag}/values/`),
          ),
        );
      return {
        crashes,
        openBuckets: open.items.length,
        closedBuckets: closed.items.length,
        days: daysOfIssues(issues, filter),
        choices: {
          version: await values('release'),
          os: await values('os.name'),
          product: [{ name: this.access.source.project, count: crashes }],
        },
        notes: [
          `The buckets are Sentry's issues, whichever grouping is chosen. Without a date filter they count ${DEFAULT_DAYS} days. Charts show the last 14.`,
          ...((open.next ?? closed.next) === undefined
            ? []
            : [
                'Sentry gives no totals, so these are of the most frequent issues. The Buckets view loads the rest.',
              ]),
        ],
        emptyText: `Sentry has no issues in this project for the last ${DEFAULT_DAYS} days. Try a filter by date.`,
      };
    });
  }

  refresh(): Promise<void> {
    return Promise.resolve(this.client.refresh());
  }

  private async issues(
    filter: BucketFilter,
    closed?: boolean,
    cursor?: string,
  ): Promise<Page<replies.SentryIssue>> {
    const page = await this.api.issues(filter, closed, cursor);
    const known = this.issuesUnder(filter);
    for (const issue of page.items) known.set(issue.id, issue);
    return page;
  }

  private issuesUnder(given: BucketFilter): Map<string, replies.SentryIssue> {
    const filter = JSON.stringify(given);
    if (filter !== this.listed.filter) this.listed = { filter, issues: new Map() };
    return this.listed.issues;
  }

  /** GitHub and Jira are integrations; the other route has only the trackers that an organization added itself. */
  private async trackerLinks(path: string): Promise<TrackerLink[]> {
    const builtIn = await ifAvailable(this.client.get(replies.IntegrationsSchema, `${path}integrations/`));
    const custom = await ifAvailable(
      this.client.get(replies.ExternalIssuesSchema, `${path}external-issues/`),
    );
    return [
      ...(builtIn ?? []).flatMap(({ externalIssues }) =>
        externalIssues.flatMap((issue) => (issue ? { ...issue, label: issue.key } : [])),
      ),
      ...(custom ?? []).flatMap((issue) => (issue ? { url: issue.webUrl, label: issue.displayName } : [])),
    ];
  }

  /** Tags are counted without the filter, so they are left out where they are of more than these `count` events. */
  private async shares(path: string, count: number): Promise<Share[]> {
    const tag = await ifAvailable(this.client.get(replies.TagSchema, path));
    const shares = sharesOf(tag?.topValues);
    const rest = (tag?.totalValues ?? 0) - countOf(shares);
    const all = rest > 0 ? [...shares, { name: 'Others', count: rest }] : shares;
    return countOf(all) <= count ? all : [];
  }
}
