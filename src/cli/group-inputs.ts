// From the command line's inputs and options to a loaded feed.
import { dirname } from 'node:path';
import { findTeamRoot, loadTeamConfig } from '../analysis/team-config';
import type { FeedProblem } from '../feeds/feed';
import { LocalFeed } from '../feeds/local/local-feed';
import { configuredPaths, triageFileOf } from '../feeds/local/team-feed';
import { findRepository, type Repository } from '../github/repository';
import { pathInfo } from '../io/files';
import type { BucketQuery } from '../model/bucket';
import { printableLine } from '../model/printable';
import type { SymbolSearch } from '../symbols/search/symbol-search';
import { DAY } from '../triage/trend';
import type { GroupingFlags } from './group-options';
import { expandWildcards } from './wildcards';

export interface LoadedInputs {
  feed: LocalFeed;
  query: BucketQuery;
  repository?: Repository;
}

/** Rejects where an input that was named cannot be used. */
export async function loadInputs(
  given: string[],
  flags: GroupingFlags & { repository?: string },
  wrongUsage: (message: string) => never,
): Promise<LoadedInputs> {
  const inputs = expandWildcards(given);
  const folders = [
    ...new Set(inputs.map((input) => (pathInfo(input)?.kind === 'folder' ? input : dirname(input)))),
  ];
  const root = findTeamRoot('.') ?? findTeamRoot(folders[0] ?? '.') ?? '.';
  const config = loadTeamConfig(root);
  const paths = inputs.length > 0 ? inputs : configuredPaths(root, config);
  if (paths.length === 0) wrongUsage('name a CSV export, a crash file or a folder');
  const repository = findRepository(root, flags.repository ?? config.repository);
  let search: SymbolSearch | undefined;
  const feed = new LocalFeed({
    paths,
    config: { ...config, minimumVersion: flags.minVersion ?? config.minimumVersion },
    triageFile: triageFileOf(root),
    repository,
    choicesFor: () => ({ ...flags.column, dateOrder: flags.dateOrder }),
    async symbols() {
      const { absentPlaceWarnings, openSymbolSearch } = await import('./symbol-places');
      absentPlaceWarnings(flags.symbols).forEach(warn);
      return (search = openSymbolSearch(flags.symbols, folders));
    },
  });
  const { problems, notes } = await feed.state().finally(() => search?.close());
  const problem = problems.find(({ kind }) => kind === 'source');
  if (problem) throw new Error(problem.message + adviceOn(problem));
  notes.forEach(warn);
  const { by: grouping, since: from, until, match: text, appVersion: version, product, os } = flags;
  const to = until === undefined ? undefined : until + DAY;
  return { feed, repository, query: { grouping, filter: { text, version, product, os, from, to } } };
}

export function warn(message: string): void {
  process.stderr.write(`crashscene: ${printableLine(message)}\n`);
}

function adviceOn({ question }: FeedProblem): string {
  if (!question) return '';
  const { topic, answers } = question;
  const options = answers.map(({ value }) =>
    topic === 'dateOrder'
      ? `--date-order ${value}`
      : `--column ${topic}=${/^\w+$/.test(value) ? value : `"${value}"`}`,
  );
  return `; say which with ${options.join(' or ')}`;
}
