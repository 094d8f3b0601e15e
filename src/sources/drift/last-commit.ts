import { readWhole } from './downloads';
import type { Commit, Drift, DriftQuery } from './drift';
import { repositoryOf } from './git-access';

/** The last commit that touched the line: today's, or where that is gone or uncommitted, the built one. */
export async function lastCommit(query: DriftQuery, drift: Drift): Promise<Commit | undefined> {
  const { state, path, line, built } = drift;
  const repository = drift.repository === undefined ? undefined : repositoryOf(drift.repository, query);
  if (!repository || query.location.line === undefined) return undefined;
  if (path !== undefined && line !== undefined && ['assumed', 'kept', 'changed'].includes(state)) {
    const content = query.unsaved[path] ?? readWhole(path);
    const commit = await repository.blame(repository.pathOf(path), line, { content });
    if (commit) return commit;
  }
  if (built?.version) return repository.blame(built.version.path, query.location.line, built.version);
  return built && path !== undefined
    ? repository.blame(repository.pathOf(path), query.location.line, { content: built.text })
    : undefined;
}
