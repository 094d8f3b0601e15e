// The requests to one project in Sentry.
import type * as v from 'valibot';
import type { BucketFilter } from '../../model/bucket';
import type { RemoteSource } from '../../model/remote-source';
import { DAY } from '../../triage/trend';
import type { Page } from '../feed';
import { hostOf, type RemoteAccess } from '../remote/access';
import { route, startParameter, type Parameters } from '../remote/parameters';
import { RemoteClient, type Reply } from '../remote/remote-client';
import { isRemoteError, RemoteError } from '../remote/remote-error';
import { bearer } from '../remote/requests';
import { EventListSchema, IssueListSchema, ProjectSchema } from './replies';
import type { SentryEventEntry, SentryIssue } from './replies';

export type SentryAccess = RemoteAccess<RemoteSource & { kind: 'sentry' }>;

export const DEFAULT_DAYS = 90;
const PAGE_SIZE = 100;
const STATES = { open: ['unresolved'], closed: ['resolved', 'ignored'] };

export class SentryApi {
  readonly client: RemoteClient;
  readonly projectPath: string;
  private readonly issuesPath: string;

  constructor(private readonly access: SentryAccess) {
    const { organization, project } = access.source;
    this.client = new RemoteClient(access, { root: '/api/0', authorization: bearer, needsToken: true });
    this.projectPath = route`/projects/${organization}/${project}/`;
    this.issuesPath = route`/organizations/${organization}/issues/`;
  }

  project(how: 'get' | 'call'): Promise<v.InferOutput<typeof ProjectSchema>> {
    const { source } = this.access;
    return this.client[how](ProjectSchema, this.projectPath).catch((error: unknown) => {
      if (isRemoteError(error, 'forbidden'))
        throw new RemoteError('forbidden', `${error.message} The token needs project:read and event:read.`);
      if (!isRemoteError(error, 'missing')) throw error;
      const name = `${source.organization}/${source.project}`;
      throw new RemoteError(
        'missing',
        `${hostOf(source)} has no project ${name}. Check its slugs and its region.`,
      );
    });
  }

  issuePath(id: string): string {
    return this.issuesPath + route`${id}/`;
  }

  /** Sentry searches one status at a time, so a cursor is the index of a status and Sentry's own cursor in it. */
  async issues(filter: BucketFilter, closed: boolean | undefined, cursor = '0/'): Promise<Page<SentryIssue>> {
    if (filter.product !== undefined && filter.product !== this.access.source.project) return { items: [] };
    const states = [...(closed ? [] : STATES.open), ...(closed === false ? [] : STATES.closed)];
    const project = (await this.project('get')).id;
    const items: SentryIssue[] = [];
    let own = cursor.slice(cursor.indexOf('/') + 1) || undefined;
    for (let index = parseInt(cursor); index < states.length; index++, own = undefined) {
      const reply = await this.client.getReply(IssueListSchema, this.issuesPath, {
        project,
        query: [`is:${states[index]}`, ...termsOf(filter, filter.text)].join(' '),
        ...periodOf(filter),
        groupStatsPeriod: '14d',
        sort: 'freq',
        limit: PAGE_SIZE,
        cursor: own,
      });
      items.push(...reply.json);
      const next = nextCursor(reply);
      const total = states.length === 1 ? Number(reply.headers['x-hits']) || undefined : undefined;
      if (next !== undefined) return { items, total, next: `${index}/${next}` };
    }
    return { items };
  }

  async events(issueId: string, filter: BucketFilter, cursor?: string): Promise<Page<SentryEventEntry>> {
    const parameters = { query: termsOf(filter).join(' ') || undefined, ...periodOf(filter), cursor };
    const reply = await this.client.getReply(
      EventListSchema,
      `${this.issuePath(issueId)}events/`,
      parameters,
    );
    return { items: reply.json, next: nextCursor(reply) };
  }
}

function termsOf({ version, os }: BucketFilter, text = ''): string[] {
  const quoted = (value: string): string => `"${value.replace(/(?<!\\)\\+$/, '').replaceAll('"', '\\"')}"`;
  return [
    ...(version === undefined ? [] : [`release:${quoted(version)}`]),
    ...(os === undefined ? [] : [`os.name:${quoted(os)}`]),
    ...text.split(/\s+/).filter(Boolean).map(quoted),
  ];
}

/** Sentry takes a period, or both a start and an end. */
function periodOf(filter: BucketFilter): Parameters {
  const { from, to } = filter;
  if (from === undefined && to === undefined) return { statsPeriod: `${DEFAULT_DAYS}d` };
  const iso = (time: number): string => new Date(time).toISOString();
  return {
    start: from === undefined ? iso((to ?? 0) - DEFAULT_DAYS * DAY) : startParameter(filter, iso(from)),
    end: to === undefined ? { sent: iso(Date.now()), keptAs: 'now' } : iso(to),
  };
}

/** There is always a next link, which says whether it has results. Only its cursor is used, never its address. */
function nextCursor({ headers: { link = '' } }: Reply<unknown>): string | undefined {
  const next = link.split(/, ?(?=<)/).find((part) => part.includes('rel="next"'));
  return next?.includes('results="true"') ? /; ?cursor="([^"]+)"/.exec(next)?.[1] : undefined;
}
