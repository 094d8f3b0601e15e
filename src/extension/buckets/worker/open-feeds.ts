// Makes the feeds of a workspace.
import { dirname, join } from 'node:path';
import { findTeamRoot, loadTeamConfig, TEAM_FOLDER } from '../../../analysis/team-config';
import type { BucketFeed } from '../../../feeds/feed';
import { LocalFeed } from '../../../feeds/local/local-feed';
import { configuredPaths, triageFileOf } from '../../../feeds/local/team-feed';
import { openRemoteFeed } from '../../../feeds/open-remote-feed';
import { configuredRemotes, sourceId, sourceLabel, type RemoteAccess } from '../../../feeds/remote/access';
import { findRepository } from '../../../github/repository';
import { messageOf } from '../../../io/errors';
import { pathInfo } from '../../../io/files';
import { defaultCacheFolder } from '../../../io/index-cache';
import type { TeamConfig } from '../../../model/team-config';
import { SymbolSearch } from '../../../symbols/search/symbol-search';
import {
  LOCAL_FEED,
  type FeedInfo,
  type OpenedWorkspace,
  type SymbolSetup,
  type WorkspaceSetup,
} from './api';

const FEED_METHODS: Record<keyof BucketFeed, true> = {
  buckets: true,
  bucket: true,
  crashes: true,
  crashContent: true,
  overview: true,
  refresh: true,
  alerts: true,
  crashLines: true,
  triage: true,
  recordIssues: true,
  merge: true,
  unmerge: true,
};

export interface OpenFeeds {
  byId: Map<string, BucketFeed>;
  /** It is there even without sources, since it holds the workspace's triage. */
  local: LocalFeed;
  connect(remotes: RemoteAccess[], symbols: SymbolSetup): FeedInfo[];
}

/** There are no feeds where the team's configuration cannot be read. */
export function openFeeds(
  setup: WorkspaceSetup,
  onProgress: (done: number, total: number) => void,
): { workspace: OpenedWorkspace; feeds?: OpenFeeds } {
  const starts = setup.roots.length > 0 ? setup.roots : setup.paths;
  const root = starts.map(findTeamRoot).find(Boolean) ?? setup.roots[0];
  let config: TeamConfig;
  try {
    config = loadTeamConfig(root);
  } catch (error) {
    const failure = { message: messageOf(error), file: root && join(root, TEAM_FOLDER, 'config.json') };
    return { workspace: { feeds: [], root, teamPaths: [], teamRemotes: [], failure } };
  }
  const teamPaths = root !== undefined && setup.trusted ? configuredPaths(root, config) : [];
  const paths = [...new Set([...teamPaths, ...setup.paths])];
  const chosen = (setup.trusted ? config.repository : undefined) ?? setup.repository;
  const repository =
    root === undefined && chosen === undefined ? undefined : findRepository(root ?? '.', chosen);
  let symbolSetup: SymbolSetup = { places: [] };
  const local = new LocalFeed({
    paths,
    config,
    repository,
    triageFile: root === undefined ? undefined : triageFileOf(root),
    choicesFor: (file) => setup.choices[file] ?? {},
    onProgress,
    symbols() {
      const nearby = paths.map((path) => (pathInfo(path)?.kind === 'folder' ? path : dirname(path)));
      return Promise.resolve(new SymbolSearch({ ...symbolSetup, nearby, cacheFolder: defaultCacheFolder() }));
    },
  });
  const byId = new Map<string, BucketFeed>();
  const add = (feed: BucketFeed, info: Omit<FeedInfo, 'methods'>): FeedInfo => {
    byId.set(info.id, feed);
    const names = Object.keys(FEED_METHODS) as (keyof BucketFeed)[];
    return { ...info, methods: names.filter((name) => name in feed) };
  };
  return {
    workspace: {
      feeds: paths.length > 0 ? [add(local, { id: LOCAL_FEED, kind: LOCAL_FEED, label: 'Local files' })] : [],
      root,
      teamPaths,
      teamRemotes: setup.trusted ? configuredRemotes(config) : [],
      needsTrust: !setup.trusted && config.feeds.length > 0,
      repository,
    },
    feeds: {
      byId,
      local,
      connect(remotes, symbols) {
        symbolSetup = symbols;
        return remotes.map((access) => {
          const { source } = access;
          const info = { id: sourceId(source), kind: source.kind, label: sourceLabel(source) };
          return add(openRemoteFeed(access, config), info);
        });
      },
    },
  };
}
