// What the tree says and offers where crashes are missing, offline or could not be read.
import * as vscode from 'vscode';
import type { FeedProblem, Overview } from '../../../feeds/feed';
import { baseName } from '../../../model/paths';
import { timeText } from '../../../triage/wording';
import type { BucketWorkspace } from '../bucket-service';
import type { OpenFeed } from '../open-feed';
import { isSamePath } from '../same-path';
import type { Action, Node } from './nodes';

/** A folder of exports may leave a question open for each. */
const MOST_PROBLEMS = 5;

export interface FeedState {
  messages: string[];
  actions: Action[];
}

export const retry = (feedId?: string): Action => ({
  label: 'Retry',
  icon: 'refresh',
  command: 'refreshBuckets',
  args: [feedId],
});

export function actionNodes(parentKey: string, actions: Action[]): Node[] {
  return actions.map((action, index) => ({ kind: 'action', key: `${parentKey}/action/${index}`, ...action }));
}

export function failedState({ message, file }: NonNullable<BucketWorkspace['failure']>): FeedState {
  const remedy: Action = file
    ? openAction(file)
    : { label: 'Show Output', icon: 'output', command: 'showOutput' };
  return { messages: [withShortPath(message, file)], actions: [remedy, retry()] };
}

export function feedState(
  feed: OpenFeed,
  overview: Overview,
  teamPaths: string[],
  isFiltered: boolean,
): FeedState {
  const { crashes, stale } = overview;
  const problems = overview.problems.slice(0, MOST_PROBLEMS);
  if (problems.length > 0) {
    return {
      messages: problems.map(({ message, path }) => withShortPath(message, path)),
      actions: [...problems.flatMap((problem) => remedyFor(problem, teamPaths)), retry(feed.id)],
    };
  }
  const state = crashes === 0 ? emptyState(feed, overview, isFiltered) : { messages: [], actions: [] };
  return stale ? { ...state, actions: [offlineAction(feed, stale), ...state.actions] } : state;
}

function offlineAction(feed: OpenFeed, { since, cause }: NonNullable<Overview['stale']>): Action {
  return {
    ...retry(feed.id),
    label: 'Offline: retry',
    description: `as of ${timeText(since)}`,
    detail: cause,
    icon: 'warning',
  };
}

function emptyState(
  { kind }: OpenFeed,
  { skippedCount, emptyText }: Overview,
  isFiltered: boolean,
): FeedState {
  const say = (message: string, ...actions: Action[]): FeedState => ({ messages: [message], actions });
  if (isFiltered)
    return say('No crash passes the filter.', {
      label: 'Clear the filter',
      icon: 'clear-all',
      command: 'clearBucketFilter',
    });
  if (skippedCount > 0) return say('Nothing in the sources could be used. Open the overview to see why.');
  const next: Action =
    kind === 'team-server'
      ? { label: 'Send a crash…', icon: 'cloud-upload', command: 'sendToTeamServer' }
      : { label: 'Add another source…', icon: 'add', command: 'addCrashSource' };
  return say(emptyText ?? 'No crashes yet. New files will show up here.', next);
}

function remedyFor({ kind, path, question, remedy }: FeedProblem, teamPaths: string[]): Action[] {
  if (remedy) return [{ ...remedy, args: [path] }];
  const description = baseName(path);
  if (question)
    return [
      { label: 'Choose…', description, icon: 'question', command: 'answerCsvQuestion', args: [question] },
    ];
  if (kind === 'triage') return [openAction(path)];
  if (teamPaths.some((other) => isSamePath(other, path))) return [];
  return [{ label: 'Remove', description, icon: 'close', command: 'removeCrashSource', args: [{ path }] }];
}

function openAction(file: string): Action {
  return {
    label: 'Open',
    description: baseName(file),
    icon: 'go-to-file',
    command: 'openTriageFile',
    args: [file],
  };
}

function withShortPath(message: string, path: string | undefined): string {
  return path ? message.replace(path, () => vscode.workspace.asRelativePath(path)) : message;
}
