// Makes the feeds of a workspace.
import { dirname } from 'node:path';
import { findTeamRoot, loadTeamConfig } from '../../../analysis/team-config';
import type { BucketFeed } from '../../../feeds/feed';
import { LocalFeed } from '../../../feeds/local/local-feed';
import { configuredPaths, triageFileOf } from '../../../feeds/local/team-feed';
import { openRemoteFeed } from '../../../feeds/open-remote-feed';
import { configuredRemotes, sourceId, sourceLabel, type RemoteAccess } from '../../../feeds/remote/access';
import { findRepository } from '../../../github/repository';
import { pathInfo } from '../../../io/files';
import { defaultCacheFolder } from '../../../io/index-cache';
import { SymbolSearch } from '../../../symbols/search/symbol-search';
import { LOCAL_FEED, type FeedInfo, type OpenedWorkspace, type WorkspaceSetup } from './api';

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
  workspace: OpenedWorkspace;
  byId: Map<string, BucketFeed>;
  /** It is there even without sources, since it holds the workspace's triage. */
  local: LocalFeed;
  addRemote: (access: RemoteAccess) => FeedInfo;
}

export function openFeeds(
  setup: WorkspaceSetup,
  onProgress: (done: number, total: number) => void,
): OpenFeeds {
  const starts = setup.roots.length > 0 ? setup.roots : setup.paths;
  const root = starts.map(findTeamRoot).find(Boolean) ?? setup.roots[0];
  const config = loadTeamConfig(root);
  const teamPaths = root !== undefined && setup.trusted ? configuredPaths(root, config) : [];
  const paths = [...new Set([...teamPaths, ...setup.paths])];
  const chosen = (setup.trusted ? config.repository : undefined) ?? setup.repository;
  const repository =
    root === undefined && chosen === undefined ? undefined : findRepository(root ?? '.', chosen);
  const local = new LocalFeed({
    paths,
    config,
    repository,
    triageFile: root === undefined ? undefined : triageFileOf(root),
    choicesFor: (file) => setup.choices[file] ?? {},
    onProgress,
    symbols() {
      const search = new SymbolSearch({
        places: [...setup.symbolPaths, ...setup.roots],
        nearby: paths.map((path) => (pathInfo(path)?.kind === 'folder' ? path : dirname(path))),
        cacheFolder: defaultCacheFolder(),
        environment: process.env,
      });
      return Promise.resolve(search);
    },
  });
  const feeds = paths.length > 0 ? [{ id: LOCAL_FEED, label: 'Local files', feed: local }] : [];
  const byId = new Map<string, BucketFeed>(feeds.map(({ id, feed }) => [id, feed]));
  const teamRemotes = setup.trusted ? configuredRemotes(config) : [];
  return {
    workspace: { feeds: feeds.map(infoOf), root, teamPaths, teamRemotes, repository },
    byId,
    local,
    addRemote(access) {
      const [id, feed] = [sourceId(access.source), openRemoteFeed(access, config)];
      byId.set(id, feed);
      return infoOf({ id, label: sourceLabel(access.source), feed });
    },
  };
}

function infoOf({ id, label, feed }: { id: string; label: string; feed: BucketFeed }): FeedInfo {
  const names = Object.keys(FEED_METHODS) as (keyof BucketFeed)[];
  return { id, label, methods: names.filter((name) => name in feed) };
}
