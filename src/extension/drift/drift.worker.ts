// Keeps checksums, diffs and downloads off the extension host's thread.
import { sourceOfBytes } from '../../io/byte-source';
import { defaultCacheFolder } from '../../io/index-cache';
import type { SourceBuild } from '../../model/source-build';
import { buildFacts } from '../../sources/drift/build-facts';
import { download } from '../../sources/drift/downloads';
import type { Commit, Drift, DriftQuery, GitAccess } from '../../sources/drift/drift';
import { findDrift } from '../../sources/drift/find-drift';
import { repositoryOf } from '../../sources/drift/git-access';
import { lastCommit } from '../../sources/drift/last-commit';
import type { Repository } from '../../sources/drift/repository';
import type { SourceLocation } from '../../sources/source-location';
import { serveInWorker } from '../workers/serve-in-worker';

export type Query = Omit<DriftQuery, 'cacheFolder'>;

export interface DriftApi {
  find(query: Query): Drift;
  lastCommit(query: Query, drift: Drift): Commit | undefined;
  /** As `download`. */
  download(url: string, build: SourceBuild, options: Parameters<typeof download>[3]): string | undefined;
  /** What to choose a build's revision from. */
  history(
    access: GitAccess,
    folder: string,
    crashTime?: number,
  ): { beforeCrash?: Commit; tags: { name: string; commit: string }[]; commits: Commit[] };
  commitNamed(access: GitAccess, folder: string, name: string): string | undefined;
  showCommit(access: GitAccess, folder: string, id: string): string;
  /** Of the log's last crash that has this frame. */
  buildInLog(text: string, location: SourceLocation): SourceBuild;
}

const LISTED_REVISIONS = 300;

function repository(access: GitAccess, folder: string): Repository {
  const found = repositoryOf(folder, access);
  if (!found) throw new Error(`${folder} is not a git repository of a trusted workspace.`);
  return found;
}

serveInWorker<DriftApi>({
  find: (query) => findDrift({ ...query, cacheFolder: defaultCacheFolder() }),
  lastCommit: (query, drift) => lastCommit({ ...query, cacheFolder: defaultCacheFolder() }, drift),
  download: (...args) => download(defaultCacheFolder(), ...args),
  async history(access, folder, crashTime) {
    const found = repository(access, folder);
    const [beforeCrash] = crashTime === undefined ? [] : await found.commits(1, crashTime);
    const tags = (await found.tags()).slice(0, LISTED_REVISIONS);
    return { beforeCrash, tags, commits: await found.commits(LISTED_REVISIONS) };
  },
  commitNamed: (access, folder, name) => repository(access, folder).commitNamed(name),
  showCommit: (access, folder, id) => repository(access, folder).show(id),
  async buildInLog(text, { file, line }) {
    const { readLog } = await import('../../logs/read-log');
    const crash = readLog(sourceOfBytes('log', Buffer.from(text)))
      .map((capture) => capture.crash)
      .findLast(({ threads, causes }) =>
        [...threads, ...causes].some(({ frames }) =>
          frames.some((frame) => frame.file === file && frame.line === line),
        ),
      );
    return crash ? buildFacts(crash, undefined) : {};
  },
});
