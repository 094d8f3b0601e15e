// Brings buckets and GitHub together: the states of linked issues, and proposals for buckets without one.
import type { GitHubClient, IssueSearch } from '../github/client';
import { issueAddress, issueKey } from '../github/issue-link';
import type { Repository } from '../github/repository';
import type { RequestOptions } from '../github/requests';
import { messageOf } from '../io/errors';
import { isClosed, type Bucket, type Issue } from '../model/bucket';

export interface SyncOptions extends RequestOptions {
  onProgress?: (done: number, total: number) => void;
}

/** What was learned before a failure or a cancellation is kept. */
export interface SyncResult<Item> {
  items: Item[];
  failure?: string;
}

export interface Proposal extends IssueSearch {
  topFrame: string;
  buckets: Bucket[];
}

/** The current state of each issue that is on a server for which `clientFor` has a client. */
export function fetchIssueStates(
  links: readonly string[],
  clientFor: (origin: string) => GitHubClient | undefined,
  options: SyncOptions = {},
): Promise<SyncResult<Issue>> {
  const requests = [...new Map(links.map((link) => [issueKey(link), link])).values()].flatMap((link) => {
    const address = issueAddress(link);
    const client = address && clientFor(address.origin);
    return address && client ? [() => client.issue(address, options)] : [];
  });
  return runInTurn(requests, options);
}

/** One search for each top frame that has an open bucket without an issue, those of the first buckets first. */
export function findIssues(
  buckets: readonly Bucket[],
  client: GitHubClient,
  repository: Repository,
  options: SyncOptions = {},
): Promise<SyncResult<Proposal>> {
  const unlinked = new Map<string, Bucket[]>();
  for (const bucket of buckets) {
    const { topFrame, issues } = bucket;
    if (!topFrame || issues.length > 0 || isClosed(bucket) || !isSearchable(topFrame)) continue;
    unlinked.set(topFrame, [...(unlinked.get(topFrame) ?? []), bucket]);
  }
  const requests = [...unlinked].map(([topFrame, own]) => async () => ({
    topFrame,
    buckets: own,
    ...(await client.search(repository, topFrame.replace(/::\{\w+\}.*/, ''), options)),
  }));
  return runInTurn(requests, options);
}

/** These are in the stacks of all issues. */
function isSearchable(name: string): boolean {
  return !/^(?:w?main|WinMain|operator\(\)|[<{]\w+[>}]|.{0,3})$/.test(name);
}

async function runInTurn<Item>(
  requests: (() => Promise<Item>)[],
  options: SyncOptions,
): Promise<SyncResult<Item>> {
  const items: Item[] = [];
  try {
    for (const request of requests) {
      options.signal?.throwIfAborted();
      options.onProgress?.(items.length, requests.length);
      items.push(await request());
    }
    return { items };
  } catch (error) {
    return { items, failure: options.signal?.aborted ? undefined : messageOf(error) };
  }
}
