// From a frame's file and line to today's. Entry point: `findDrift`.
import { pathInfo } from '../../io/files';
import { decodeText } from '../../io/text';
import { isSystemSource } from '../../model/system-code';
import { commonSuffix, pathSegments } from '../build-path';
import { excerptOf } from '../excerpt';
import { fileAt, findBuiltVersion } from './built-version';
import { carryLine, linesOf } from './carry-line';
import { hasChecksum } from './checksum';
import { downloaded, readWhole, urlsOf } from './downloads';
import { WORKING_TREE, type BuiltFile, type Drift, type DriftQuery } from './drift';
import { asInWorkspace, gitOf, repositoryOf } from './git-access';
import type { FileVersion, Repository } from './repository';

const DEPENDENCY = /[\\/](?:node_modules|site-packages|dist-packages)[\\/]/;

export async function findDrift(query: DriftQuery): Promise<Drift> {
  const { path, build, chosen } = query;
  if (path === undefined) return findMissing(query);
  const repository = repositoryOf(path, query);
  const bytes = readWhole(path);
  const saved: BuiltFile = { text: decodeText(bytes), from: 'local' };
  if (build.checksum && hasChecksum(bytes, build.checksum)) return carry(query, saved, path, repository);
  if (repository && chosen[repository.folder] === WORKING_TREE)
    return carry(
      query,
      { ...saved, from: 'chosen', inexact: build.checksum !== undefined },
      path,
      repository,
    );

  // A developer's own build has the last release's version, but not its source.
  const sought = isBuiltHere(query, path) ? { ...query, build: { ...build, versions: [] } } : query;
  const committed = repository && (await findBuiltVersion(repository, sought, repository.pathOf(path)));
  const fetched = committed && !committed.inexact ? undefined : findDownloaded(query);
  if (fetched) return carry(query, fetched, path, repository);
  if (committed)
    return carry(query, committed, await fileToday(query, repository, committed.version, path), repository);
  return withoutBuiltFile(query, saved, path, repository);
}

/** The build names this very file, which has not been written since the crash. */
function isBuiltHere({ location, build }: DriftQuery, path: string): boolean {
  const [named, local] = [pathSegments(location.file), pathSegments(path)];
  const isSameFile = named.length === local.length && commonSuffix(named, local) === local.length;
  return isSameFile && (pathInfo(path)?.modified ?? Infinity) <= (build.time ?? -Infinity);
}

/** Where git knows of no rename, `namesake` is the file, unless it was another file already in the build. */
async function fileToday(
  query: DriftQuery,
  repository: Repository,
  built: FileVersion,
  namesake: string,
): Promise<string | undefined> {
  const path = repository.pathOf(namesake);
  if (built.path === path) return namesake;
  const followed = await repository.followRenames(built);
  if (followed !== undefined) return asInWorkspace(repository.fileOf(followed), query);
  return (await repository.content({ commit: built.commit, path })) ? undefined : namesake;
}

async function withoutBuiltFile(
  query: DriftQuery,
  saved: BuiltFile,
  path: string,
  repository: Repository | undefined,
): Promise<Drift> {
  const { build, location } = query;
  const isDoubtful =
    build.checksum !== undefined ||
    (location.line ?? 0) > linesOf(saved.text).length ||
    (repository !== undefined &&
      (await hasMovedSinceCrash(query, repository, repository.pathOf(path), saved.text)));
  if (!isDoubtful) {
    const drift = await carry(query, saved, path, repository);
    return drift.state === 'kept' && drift.line === location.line ? { ...drift, state: 'assumed' } : drift;
  }
  return {
    state: build.checksum ? 'differs' : 'suspect',
    path,
    line: location.line,
    excerpt: excerptOf(query.unsaved[path] ?? saved.text, location.line),
    repository: repository?.folder,
    unfetched: repository && (await unfetchedCommit(query, repository)),
    urls: urlsOf(build),
  };
}

/** The file may have been renamed or deleted since, or may never have been in the workspace. */
async function findMissing(query: DriftQuery): Promise<Drift> {
  const { file } = query.location;
  const folders = isSystemSource(file) || DEPENDENCY.test(file) ? [] : query.trustedFolders;
  const repositories = new Map(
    folders.map((folder) => repositoryOf(folder, query)).map((each) => [each?.folder, each]),
  );
  for (const repository of repositories.values()) {
    const built = repository && (await findBuiltVersion(repository, query, undefined));
    // A namesake that is still there has been turned down as this frame's file.
    if (!built || (repository.hasFile(built.version.path) && !query.build.checksum)) continue;
    const today = await repository.followRenames(built.version);
    return carry(query, built, today && asInWorkspace(repository.fileOf(today), query), repository);
  }
  const fetched = findDownloaded(query);
  return fetched
    ? carry(query, fetched, undefined, undefined)
    : { state: 'missing', urls: urlsOf(query.build) };
}

function findDownloaded({ build, cacheFolder }: DriftQuery): BuiltFile | undefined {
  for (const url of urlsOf(build)) {
    const bytes = downloaded(cacheFolder, url, build);
    if (bytes) return { text: decodeText(bytes), from: 'download', label: new URL(url).host };
  }
  return undefined;
}

async function carry(
  query: DriftQuery,
  built: BuiltFile,
  path: string | undefined,
  repository: Repository | undefined,
): Promise<Drift> {
  const { line } = query.location;
  const known = { built, repository: repository?.folder, urls: built.inexact ? urlsOf(query.build) : [] };
  const asBuilt = excerptOf(built.text, line);
  if (path === undefined || pathInfo(path)?.kind !== 'file')
    return { ...known, state: 'as-built', excerpt: asBuilt };
  const text = query.unsaved[path] ?? decodeText(readWhole(path));
  if (line === undefined) return { ...known, state: 'kept', path };
  const carried = await carryLine(gitOf(query), built.text, text, line);
  if (carried) {
    const excerpt = carried.fate === 'kept' ? excerptOf(text, carried.line) : asBuilt;
    return { ...known, state: carried.fate, path, line: carried.line, excerpt };
  }
  // Without a diff, only the built file itself is sure to show the right line.
  if (asBuilt) return { ...known, state: 'as-built', excerpt: asBuilt };
  return { ...known, built: undefined, state: 'suspect', path, line };
}

/** Whether commits made after the crash have moved or changed the line. */
async function hasMovedSinceCrash(
  query: DriftQuery,
  repository: Repository,
  today: string,
  saved: string,
): Promise<boolean> {
  const { build, location } = query;
  if (build.time === undefined || location.line === undefined) return false;
  const [[then], [head]] = await Promise.all([repository.commits(1, build.time), repository.commits(1)]);
  if (!then || !head || then.id === head.id) return false;
  const before = await fileAt(repository, then.id, pathSegments(location.file), today);
  const committed = await repository.content({ commit: head.id, path: today });
  if (!before) return false;
  const after = committed ? decodeText(committed) : saved;
  const carried = await carryLine(gitOf(query), decodeText(before.bytes), after, location.line);
  return carried !== undefined && (carried.fate !== 'kept' || carried.line !== location.line);
}

async function unfetchedCommit({ build }: DriftQuery, repository: Repository): Promise<string | undefined> {
  const id = build.revision ?? build.commits?.[0];
  return id && !(await repository.commitWithId(id)) ? id : undefined;
}
