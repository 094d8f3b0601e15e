import { TEAM_FOLDER } from '../../analysis/team-config';
import { joinPath, resolvePath } from '../../io/files';
import { isNetworkPath } from '../../model/paths';
import type { TeamConfig } from '../../model/team-config';

export function triageFileOf(root: string): string {
  return joinPath(root, TEAM_FOLDER, 'triage.json');
}

/** The files and folders that the team's configuration lists. A share is touched only when a user adds it. */
export function configuredPaths(root: string, { feeds }: TeamConfig): string[] {
  return feeds.flatMap((feed) =>
    feed.kind === 'files' && !isNetworkPath(feed.path)
      ? resolvePath(root, feed.path.replaceAll('\\', '/'))
      : [],
  );
}
