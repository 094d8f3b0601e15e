// What the tree says and offers for a feed that has failed or is empty.
import * as vscode from 'vscode';
import type { FeedProblem, Overview } from '../../../feeds/feed';
import { baseName } from '../../../model/paths';
import type { BucketService } from '../bucket-service';
import { describeFilter } from '../view-state';
import type { Node } from './nodes';

export const RETRY: Node = {
  kind: 'action',
  key: 'retry',
  label: 'Retry',
  icon: 'refresh',
  command: 'refreshBuckets',
};

export async function feedState(
  service: BucketService,
  feedId: string,
  overview: Overview,
): Promise<{ messages: string[]; actions: Node[] }> {
  const { teamPaths } = await service.workspace();
  const { problems, crashes } = overview;
  if (problems.length === 0)
    return { messages: crashes === 0 ? [emptyText(service, overview)] : [], actions: [] };
  return {
    messages: problems.map(({ message, path }) =>
      message.replace(path, () => vscode.workspace.asRelativePath(path)),
    ),
    actions: [
      ...problems.flatMap((problem) => remedyFor(problem, teamPaths)),
      { ...RETRY, key: `${feedId}/retry` },
    ],
  };
}

function emptyText({ view }: BucketService, { skippedCount, emptyText }: Overview): string {
  if (describeFilter(view) !== '') return 'No crash passes the filter.';
  return skippedCount > 0
    ? 'Nothing in the sources could be used. The overview says why.'
    : (emptyText ?? 'No crashes yet. New files will show up here.');
}

function remedyFor({ kind, path, question, remedy }: FeedProblem, teamPaths: string[]): Node[] {
  if (remedy) return [{ kind: 'action', key: `remedy/${path}`, ...remedy, args: [path] }];
  const action = (label: string, icon: string, command: string, argument: unknown): Node[] => [
    {
      kind: 'action',
      key: `remedy/${path}`,
      label,
      description: baseName(path),
      icon,
      command,
      args: [argument],
    },
  ];
  if (question) return action('Choose…', 'question', 'answerCsvQuestion', question);
  if (kind === 'triage') return action('Open', 'go-to-file', 'openTriageFile', path);
  return teamPaths.includes(path) ? [] : action('Remove', 'close', 'removeCrashSource', { path });
}
