// A strict GitHub Enterprise server on loopback, with the one repository acme/app. Whatever GitHub would
// refuse or its documentation forbids is noted in `faults`, which `stop` throws.
import { createHash } from 'node:crypto';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { faultsByDescription } from './github-description';

export const TOKEN = 'test-token';
const DOCUMENTATION = { documentation_url: 'https://docs.github.com/rest' };
const ROUTES: [string, string, RegExp][] = [
  ['GET', '/search/issues', /^\/search\/issues$/],
  ['GET', '/repos/{owner}/{repo}/issues/{issue_number}', /^\/repos\/([^/]+\/[^/]+)\/issues\/(\d+)$/],
  ['POST', '/repos/{owner}/{repo}/issues', /^\/repos\/([^/]+\/[^/]+)\/issues$/],
];

export interface TestIssue {
  number: number;
  title: string;
  body?: string;
  state?: 'open' | 'closed';
  deleted?: boolean;
  movedTo?: number;
}

interface Answer {
  status: number;
  reply?: object;
  headers?: Record<string, string | number>;
}

export class GitHubServer {
  origin: string;
  issues: TestIssue[] = [];
  /** "GET /search/issues 200" for each request, and the phrase of each search. */
  log: string[] = [];
  searches: string[] = [];
  /** Given, in turn, in place of the next replies. */
  refusals: Answer[] = [];
  searchesPerMinute = 30;
  now = Date.now;
  private readonly faults: string[] = [];
  private readonly server = http.createServer((request, response) => void this.serve(request, response));
  private searchWindow = { end: 0, used: 0 };
  private silentUntil = 0;
  private inFlight = 0;

  async start() {
    await new Promise<void>((resolve) => this.server.listen(0, '127.0.0.1', resolve));
    this.origin = `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
    return this;
  }

  get environment() {
    return { GITHUB_SERVER_URL: this.origin, GITHUB_TOKEN: TOKEN };
  }

  get gitConfig() {
    return `[remote "origin"]\n\turl = ${this.origin}/acme/app.git\n`;
  }

  link = (number: number) => `${this.origin}/acme/app/issues/${number}`;

  async stop() {
    this.server.closeAllConnections();
    await new Promise((resolve) => this.server.close(resolve));
    if (this.faults.length > 0) throw new Error(`GitHub would object:\n${this.faults.join('\n')}`);
  }

  private async serve(request: http.IncomingMessage, response: http.ServerResponse) {
    const { method, headers } = request;
    const { pathname, searchParams: query } = new URL(request.url, this.origin);
    const path = pathname.replace(/^\/api\/v3/, '');
    this.require(++this.inFlight === 1, 'requests one at a time');
    this.require(this.now() >= this.silentUntil, 'no request before retry-after');
    this.require(headers['x-github-api-version'] === '2022-11-28', 'the API version');
    this.require(
      headers.accept === 'application/vnd.github+json' && headers['user-agent'],
      'Accept and User-Agent',
    );
    const text = Buffer.concat(await request.toArray()).toString();
    const body = text ? JSON.parse(text) : undefined;
    const [, route, pattern] = ROUTES.find(([verb, , it]) => verb === method && it.test(path)) ?? [];
    this.require(route && path !== pathname, `a known route, not ${method} ${pathname}`);
    let answer =
      this.refusals.shift() ?? this.answer(headers.authorization, pattern?.exec(path) ?? [], query, body);
    const etag = `W/"${createHash('md5')
      .update(JSON.stringify(answer.reply ?? ''))
      .digest('hex')}"`;
    if (answer.status === 200 && headers['if-none-match'] === etag)
      answer = { status: 304, headers: answer.headers };
    const { status, reply } = answer;
    this.silentUntil = this.now() + Number(answer.headers?.['retry-after'] ?? 0) * 1000;
    this.faults.push(...faultsByDescription({ route, method, query, body, status, reply }));
    this.log.push(`${method} ${path} ${status}`);
    this.inFlight--;
    const date = new Date(this.now()).toUTCString();
    response.writeHead(status, { 'content-type': 'application/json', etag, date, ...answer.headers });
    response.end(reply && JSON.stringify(reply));
  }

  private answer(
    authorization: string | undefined,
    [, repository, number]: string[],
    query: URLSearchParams,
    body,
  ): Answer {
    if (authorization !== `Bearer ${TOKEN}`) return refusal(401, 'Bad credentials');
    if (repository === undefined) return this.search(query);
    if (repository.toLowerCase() !== 'acme/app') return refusal(404, 'Not Found');
    if (body) {
      if (!body.title || body.title.length > 256 || body.body?.length > 65_536)
        return refusal(422, 'Validation Failed');
      const issue = { number: 1000 + this.issues.length, ...body };
      this.issues.push(issue);
      return { status: 201, reply: this.json(issue) };
    }
    const issue = this.issues.find((it) => it.number === Number(number));
    if (!issue || issue.deleted)
      return issue ? refusal(410, 'This issue was deleted') : refusal(404, 'Not Found');
    const location = `${this.origin}/api/v3/repos/acme/app/issues/${issue.movedTo}`;
    return issue.movedTo
      ? refusal(301, 'Moved Permanently', { location })
      : { status: 200, reply: this.json(issue) };
  }

  private search(query: URLSearchParams): Answer {
    if (this.now() >= this.searchWindow.end) this.searchWindow = { end: this.now() + 60_000, used: 0 };
    this.require(++this.searchWindow.used <= this.searchesPerMinute, 'no search while none remain');
    const [, phrase] = /^"([^"\\]{1,256})" repo:acme\/app is:issue$/.exec(query.get('q')) ?? [];
    const [page, size] = [Number(query.get('page') ?? 1), Number(query.get('per_page') ?? 30)];
    if (!phrase || size > 100) return refusal(422, 'Validation Failed');
    if (page === 1) this.searches.push(phrase);
    const found = this.issues.filter(({ title, body }) => `${title} ${body}`.includes(phrase));
    const next = new URLSearchParams({ ...Object.fromEntries(query), page: String(page + 1) });
    const items = found
      .slice((page - 1) * size, page * size)
      .map((issue) => ({ ...this.json(issue), score: 1 }));
    return {
      status: 200,
      reply: { total_count: found.length, incomplete_results: false, search_type: 'lexical', items },
      headers: {
        'x-ratelimit-remaining': this.searchesPerMinute - this.searchWindow.used,
        'x-ratelimit-reset': Math.ceil(this.searchWindow.end / 1000),
        ...(page * size < found.length && {
          link: `<${this.origin}/api/v3/search/issues?${next}>; rel="next"`,
        }),
      },
    };
  }

  private json({ number, title, body = '', state = 'open' }: TestIssue) {
    const repository_url = `${this.origin}/api/v3/repos/acme/app`;
    const url = `${repository_url}/issues/${number}`;
    const time = '2024-01-01T00:00:00Z';
    return {
      ...{
        id: number,
        node_id: `I_${number}`,
        number,
        title,
        body,
        state,
        locked: false,
        comments: 0,
        labels: [],
      },
      ...{ url, repository_url, html_url: this.link(number), user: null, assignee: null, milestone: null },
      ...{ comments_url: `${url}/comments`, events_url: `${url}/events`, labels_url: `${url}/labels{/name}` },
      ...{ created_at: time, updated_at: time, closed_at: state === 'closed' ? time : null },
      ...{ state_reason: state === 'closed' ? 'completed' : null, author_association: 'MEMBER' },
    };
  }

  private require(holds: unknown, what: string) {
    if (!holds) this.faults.push(`It requires ${what}.`);
  }
}

export function refusal(status: number, message: string, headers?: Answer['headers']): Answer {
  return { status, reply: { message, ...DOCUMENTATION }, headers };
}
