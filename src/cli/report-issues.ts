// The part of `report` that talks to GitHub, which it does only when an option asks for it.
import { allBuckets } from '../feeds/all-buckets';
import { accessFromEnvironment } from '../github/access';
import { GitHubClient } from '../github/client';
import type { Issue } from '../model/bucket';
import { fetchIssueStates, findIssues, type Proposal, type SyncOptions } from '../triage/issue-sync';
import { issueText } from '../triage/wording';
import { warn, type LoadedInputs } from './group-inputs';

const MOST_PROPOSALS = 5;
const OPTIONS: SyncOptions = { onWait: (seconds) => warn(`waiting ${seconds} s for GitHub's rate limit`) };

export interface IssueFlags {
  refreshIssues?: boolean;
  findIssues?: boolean;
  linkMatches?: boolean;
}

/** Returns the matches that were not linked, by bucket id. When GitHub fails, the report is still written. */
export async function syncIssues(
  loaded: LoadedInputs,
  flags: IssueFlags,
  wrongUsage: (message: string) => never,
): Promise<Map<string, Issue[]>> {
  const searches = flags.findIssues || flags.linkMatches;
  if (!searches && !flags.refreshIssues) return new Map();
  const { feed, query, repository } = loaded;
  const clientFor = clientsByOrigin();
  const client = repository && clientFor(repository.origin);
  if (repository && !client)
    wrongUsage(`set GITHUB_SERVER_URL to ${repository.origin} to allow requests to it`);
  if (searches && !repository) wrongUsage('there is no git remote; name the repository with --repository');
  const buckets = await allBuckets(feed, query);
  const links = buckets.flatMap((bucket) => bucket.issues.map((issue) => issue.link));
  const states = await fetchIssueStates(links, clientFor, OPTIONS);
  await feed.recordIssues(states.items);
  const found =
    searches && client && !states.failure
      ? await findIssues(buckets, client, repository, OPTIONS)
      : undefined;
  const failure = states.failure ?? found?.failure;
  if (failure) {
    warn(`${failure}; the report has the issues as they were last seen`);
    process.exitCode = 1;
  }
  const proposals = found?.items ?? [];
  for (const { topFrame, incomplete } of proposals)
    if (incomplete) warn(`the search for ${topFrame} may have missed issues`);
  if (flags.linkMatches) await linkBest(loaded, proposals);
  const unlinked = flags.linkMatches ? [] : proposals;
  return new Map(
    unlinked.flatMap((it) => it.buckets.map(({ id }) => [id, it.matches.slice(0, MOST_PROPOSALS)])),
  );
}

async function linkBest({ feed, query }: LoadedInputs, proposals: Proposal[]): Promise<void> {
  for (const { topFrame, buckets, matches } of proposals) {
    const [[bucket], [best]] = [buckets, matches];
    if (!bucket || !best) continue;
    // From there the link carries over to the other buckets with this top frame.
    await feed.triage(query.grouping, bucket.id, { link: [best.link] });
    await feed.recordIssues([best]);
    warn(`linked ${topFrame} to ${issueText(best)}`);
  }
}

function clientsByOrigin(): (origin: string) => GitHubClient | undefined {
  const clients = new Map<string, GitHubClient | undefined>();
  return (origin) => {
    const access = accessFromEnvironment(origin, process.env);
    if (!clients.has(origin))
      clients.set(origin, access && new GitHubClient({ ...access, environment: process.env }));
    return clients.get(origin);
  };
}
