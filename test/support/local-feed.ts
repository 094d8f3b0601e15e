import path from 'node:path';
import { parseTeamConfig } from '../../src/analysis/team-config';
import { NO_SYMBOLS } from '../../src/analysis/analyze';
import { LocalFeed } from '../../src/feeds/local/local-feed';
import type { BucketFilter, Grouping } from '../../src/model/bucket';

export const by = (grouping: Grouping = 'top-frame', filter: BucketFilter = {}) => ({ grouping, filter });

export function feedOver(
  folder: string,
  names: string[],
  { config = {}, choices = {}, symbols = NO_SYMBOLS } = {},
) {
  return new LocalFeed({
    paths: names.map((name) => path.join(folder, name)),
    config: parseTeamConfig('config.json', JSON.stringify(config)),
    triageFile: path.join(folder, '.crashscene/triage.json'),
    repository: { origin: 'https://github.com', owner: 'acme', name: 'app' },
    symbols: async () => symbols,
    choicesFor: () => choices,
  });
}

export const bucketsOf = async (feed: LocalFeed, query = by()) =>
  (await feed.buckets(query, { limit: 1e6 })).items;

/** "2 load" for each bucket. */
export const countsOf = async (feed: LocalFeed, query = by()) =>
  (await bucketsOf(feed, query)).map(({ count, title }) => `${count} ${title}`);
