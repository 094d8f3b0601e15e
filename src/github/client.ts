// The three things that Crashscene asks of GitHub: read an issue, search for issues, and create one.
import * as v from 'valibot';
import type { ProxySettings } from '../io/proxy';
import type { Issue } from '../model/bucket';
import type { GitHubAccess } from './access';
import { describeIssue, issueUrl, parseIssueLink, type IssueAddress } from './issue-link';
import type { Repository } from './repository';
import { GitHubError, GitHubRequests, type Clock, type RequestOptions } from './requests';

const LONGEST_PHRASE = 250;
const LONGEST_TITLE = 256;
const LONGEST_BODY = 65_536;
const PAGE_SIZE = 100;
/** A name that is in more issues than these pages hold is too common to point at one bug. */
const MOST_PAGES = 3;

const IssueSchema = v.object({
  html_url: v.string(),
  title: v.string(),
  body: v.nullish(v.string()),
  state: v.string(),
  state_reason: v.nullish(v.string()),
  pull_request: v.optional(v.unknown()),
});
const SearchSchema = v.object({ incomplete_results: v.boolean(), items: v.array(IssueSchema) });

export interface IssueDraft {
  title: string;
  body: string;
}

export interface IssueSearch {
  /** Issues that name the function in the title, then in the body, then only in a comment. */
  matches: Issue[];
  /** GitHub gave up early, so matches may be missing. */
  incomplete: boolean;
}

export class GitHubClient {
  private readonly requests: GitHubRequests;

  constructor(access: GitHubAccess & ProxySettings, clock?: Clock) {
    this.requests = new GitHubRequests(access, clock);
  }

  /** A transferred issue is followed, and keeps the link that was asked for. */
  async issue(address: IssueAddress, options: RequestOptions = {}): Promise<Issue> {
    const known = describeIssue(issueUrl(address));
    try {
      const { json } = await this.requests.send(`${issuesPath(address)}/${address.number}`, options);
      return { ...toIssue(parse(IssueSchema, json)), ...known };
    } catch (error) {
      const isGone = error instanceof GitHubError && (error.status === 404 || error.status === 410);
      if (isGone) return { ...known, state: 'missing' };
      throw error;
    }
  }

  async search(repository: Repository, name: string, options: RequestOptions = {}): Promise<IssueSearch> {
    // Within quotes, only a quote or a backslash could end the phrase and add a qualifier.
    const phrase = name.replace(/["\\\p{C}]/gu, ' ').slice(0, LONGEST_PHRASE);
    const q = `"${phrase}" repo:${repository.owner}/${repository.name} is:issue`;
    const items: v.InferOutput<typeof IssueSchema>[] = [];
    let path: string | undefined = `/search/issues?q=${encodeURIComponent(q)}&per_page=${PAGE_SIZE}`;
    let incomplete = false;
    for (let page = 0; path !== undefined && page < MOST_PAGES; page++) {
      const reply = await this.requests.send(path, options);
      const result = parse(SearchSchema, reply.json);
      items.push(...result.items.filter((item) => item.pull_request === undefined));
      incomplete ||= result.incomplete_results;
      path = reply.next;
    }
    const rank = ({ title, body, state }: v.InferOutput<typeof IssueSchema>): number =>
      (title.includes(name) ? 0 : body?.includes(name) ? 2 : 4) + (state === 'open' ? 0 : 1);
    return {
      matches: items.sort((a, b) => rank(a) - rank(b)).map((item) => toIssue(item, repository)),
      incomplete: incomplete || path !== undefined,
    };
  }

  async create(repository: Repository, draft: IssueDraft, options: RequestOptions = {}): Promise<Issue> {
    if (draft.title.length > LONGEST_TITLE || draft.body.length > LONGEST_BODY) {
      throw new GitHubError(
        `GitHub takes a title of ${LONGEST_TITLE} and a body of ${LONGEST_BODY} characters at most.`,
      );
    }
    const { title, body } = draft;
    const { json } = await this.requests.send(issuesPath(repository), options, { title, body });
    return toIssue(parse(IssueSchema, json), repository);
  }
}

function issuesPath({ owner, name }: Repository): string {
  return `/repos/${owner}/${name}/issues`;
}

function parse<Output>(schema: v.GenericSchema<unknown, Output>, json: unknown): Output {
  const result = v.safeParse(schema, json);
  if (result.success) return result.output;
  throw new GitHubError("The reply is not GitHub's. A proxy or a sign-in page may be in the way.");
}

function toIssue(item: v.InferOutput<typeof IssueSchema>, repository?: Repository): Issue {
  const isClosed = item.state === 'closed';
  return {
    ...describeIssue(parseIssueLink(item.html_url) ?? '', repository),
    title: item.title,
    state: isClosed ? 'closed' : 'open',
    stateReason: (isClosed && item.state_reason) || undefined,
  };
}
