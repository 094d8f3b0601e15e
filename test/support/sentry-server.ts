// A strict stand-in for Sentry, written from its API documentation. It refuses what that does not allow.
import type http from 'node:http';
import { serve } from './loopback';

export const SENTRY_TOKEN = 'sntryu_test';
const ISSUES = '/api/0/organizations/acme/issues/';
const PROJECT = '/api/0/projects/acme/desktop/';
const PERIOD = ['statsPeriod', 'start', 'end'];
const DAY_SECONDS = 86_400;
export const LAST_DAY = Date.UTC(2025, 2, 14);

export interface SentryAttachment {
  name: string;
  type?: string;
  content: Uint8Array | string;
  /** Where the download is sent on to. */
  location?: string;
}

export interface SentryIssueSpec {
  title: string;
  count: number;
  status?: string;
  release?: string;
  /** Further fields of the issue. */
  more?: object;
  entries?: object[];
  attachments?: SentryAttachment[];
}

/** Frames are `function|file|line`, innermost first, which is the reverse of Sentry's order. */
export function sentryStack(...frames: string[]) {
  return {
    registers: null,
    frames: frames.reverse().map((frame) => {
      const [name, file = null, line] = frame.split('|');
      const lineNo = line ? Number(line) : null;
      return { function: name, absPath: file, lineNo, package: null, instructionAddr: null, trust: null };
    }),
  };
}

export const exceptionEntry = (...frames: string[]) => ({
  type: 'exception',
  data: {
    values: [{ type: 'SIGSEGV', value: 'Segfault', threadId: null, stacktrace: sentryStack(...frames) }],
  },
});

export const breadcrumbsEntry = (...messages: string[]) => ({
  type: 'breadcrumbs',
  data: {
    values: messages.map((message, index) => ({
      type: 'default',
      timestamp: new Date(LAST_DAY + index * 1500).toISOString(),
      level: 'info',
      category: 'ui',
      message,
      data: null,
    })),
  },
});

export async function startSentry(specs: SentryIssueSpec[]) {
  const state = {
    mayDownload: true,
    /** Answers the next requests in place of the API. */
    overrides: [] as ((response: http.ServerResponse) => void)[],
  };
  const eventId = (id: string) => id.padStart(32, 'e');
  const tags = (spec: SentryIssueSpec) => [
    { key: 'release', value: spec.release ?? '1.0' },
    { key: 'os.name', value: 'Windows' },
  ];
  const issueOf = (spec: SentryIssueSpec) => ({
    id: String(specs.indexOf(spec) + 1),
    title: spec.title,
    permalink: `https://acme.sentry.example/issues/${specs.indexOf(spec) + 1}/`,
    status: spec.status ?? 'unresolved',
    statusDetails: {},
    assignedTo: null,
    annotations: [],
    metadata: {},
    count: String(spec.count),
    userCount: Math.ceil(spec.count / 2),
    firstSeen: new Date(LAST_DAY).toISOString().replace('Z', '123Z'),
    lastSeen: new Date(LAST_DAY + 5000).toISOString(),
    filtered: null,
    stats: {
      '14d': Array.from({ length: 14 }, (_, day) => [
        LAST_DAY / 1000 - (13 - day) * DAY_SECONDS,
        day === 13 ? spec.count : 0,
      ]),
    },
    ...spec.more,
  });

  const server = await serve({}, (request, response) => {
    const { pathname: path, searchParams: query } = new URL(request.url!, server.url);
    const send = (status: number, json: unknown, headers = {}) =>
      void response
        .writeHead(status, { 'content-type': 'application/json', ...headers })
        .end(JSON.stringify(json));
    const refuses = (...allowed: string[]) => {
      const unknown = [...query.keys()].find((name) => !allowed.includes(name));
      const isHalfPeriod = query.has('start') !== query.has('end');
      if (unknown || isHalfPeriod) send(400, { detail: `Invalid parameter: ${unknown ?? 'start and end'}` });
      return response.headersSent;
    };
    const sendPage = (items: unknown[], size: number) => {
      const offset = Number(query.get('cursor')?.split(':')[1] ?? 0);
      const link = (rel: string, at: number, results: boolean) =>
        `<${server.url}${path}?cursor=0:${at}:0>; rel="${rel}"; results="${results}"; cursor="0:${at}:0"`;
      const links = [
        link('previous', 0, offset > 0),
        link('next', offset + size, offset + size < items.length),
      ];
      send(200, items.slice(offset, offset + size), { link: links.join(', ') });
    };
    const listIssues = () => {
      if (refuses('project', 'query', 'sort', 'limit', 'cursor', 'groupStatsPeriod', ...PERIOD)) return;
      if (query.get('project') !== '42') return send(403, { detail: 'You do not have permission.' });
      if (Number(query.get('limit')) > 100) return send(400, { detail: 'Invalid limit' });
      const terms = [...query.get('query')!.matchAll(/(?:([\w.]+):)?(?:"((?:\\"|[^"])*)"|(\S+))/g)];
      const matches = (spec: SentryIssueSpec) =>
        terms.every(([, key, quoted, value = quoted.replaceAll('\\"', '"')]) => {
          if (key === 'is') return value === (spec.status ?? 'unresolved');
          return key
            ? tags(spec).some((tag) => tag.key === key && tag.value === value)
            : spec.title.includes(value);
        });
      const sorted = specs
        .filter(matches)
        .sort((a, b) => (query.get('sort') === 'freq' ? b.count - a.count : 0));
      sendPage(sorted.map(issueOf), Number(query.get('limit') ?? 25));
    };
    const answerIssue = (id: string, rest: string) => {
      const spec = specs[Number(id) - 1];
      if (!spec) return send(404, { detail: 'The requested resource does not exist' });
      const event = {
        eventID: eventId(id),
        dateCreated: new Date(LAST_DAY + 5000).toISOString(),
        tags: tags(spec),
      };
      if (rest === 'events/') return refuses('query', 'cursor', ...PERIOD) || sendPage([event], 100);
      if (refuses()) return;
      const tag = tags(spec).find(({ key }) => rest === `tags/${key}/`);
      if (tag)
        return send(200, {
          totalValues: spec.count,
          topValues: [{ ...tag, name: tag.value, count: spec.count }],
        });
      if (rest === '')
        return send(200, { ...issueOf(spec), firstRelease: { version: '0.9' }, lastRelease: null });
      if (rest === 'events/latest/' || rest === `events/${eventId(id)}/`)
        return send(200, { ...event, platform: 'native', contexts: null, entries: spec.entries ?? [] });
      const linked = {
        key: 'acme/desktop#7',
        url: 'https://github.com/acme/desktop/issues/7',
        title: 'It crashes',
      };
      if (rest === 'integrations/') return send(200, [{ externalIssues: id === '1' ? [linked] : [] }]);
      if (rest === 'external-issues/') return send(200, []);
      send(404, { detail: 'Not found' });
    };
    const answerAttachments = (event: string, index?: string) => {
      const attachments = specs.find((_, at) => eventId(String(at + 1)) === event)?.attachments ?? [];
      const listed = attachments.map(({ name, type = 'event.attachment', content }, at) => ({
        id: String(at),
        name,
        type,
        size: content.length,
      }));
      if (index === undefined || !query.has('download'))
        return send(200, index ? listed[Number(index)] : listed);
      if (!state.mayDownload)
        return send(403, { detail: 'You do not have permission to perform this action.' });
      const { location, content } = attachments[Number(index)];
      response.writeHead(location ? 302 : 200, location ? { location } : {}).end(location ? '' : content);
    };

    if (state.overrides.length > 0) return state.overrides.shift()!(response);
    if (request.headers.authorization !== `Bearer ${SENTRY_TOKEN}`)
      return send(401, { detail: 'Invalid token' });
    if (request.method !== 'GET') return send(405, { detail: 'Method not allowed' });
    if (path === PROJECT) return send(200, { id: '42', slug: 'desktop', securityToken: 'project-secret' });
    if (path === ISSUES) return listIssues();
    if (path === `${PROJECT}tags/release/values/`)
      return send(200, [{ name: '1.0', value: '1.0', count: 9 }]);
    const issue = new RegExp(`^${ISSUES}(\\d+)/(.*)$`).exec(path);
    if (issue) return answerIssue(issue[1], issue[2]);
    const attachment = new RegExp(`^${PROJECT}events/(\\w+)/attachments/(?:(\\d+)/)?$`).exec(path);
    if (attachment) return answerAttachments(attachment[1], attachment[2]);
    send(404, { detail: 'The requested resource does not exist' });
  });
  const source = { kind: 'sentry', url: server.url, organization: 'acme', project: 'desktop' } as const;
  return { ...server, state, source };
}
