// How a bucket shows in one row of a narrow view.
import * as vscode from 'vscode';
import type { CrashEntry } from '../../../feeds/feed';
import { isClosed, type Bucket, type Issue } from '../../../model/bucket';
import { counted, issueText, numberText, statusText, timeText } from '../../../triage/wording';
import { moduleWithoutSymbols, NO_SYMBOLS, ownerName } from '../owners';

const SHORT_TITLE = 28;
const LONGEST_NAME = 300;
const TRIAGED_TITLE = 15;
/** Most buckets are stable, which is not worth the room. */
const TREND_MARKS = { new: 'new', growing: '↗ growing', stable: undefined, declining: '↘ declining' };

export const icon = (name: string, color?: string): vscode.ThemeIcon =>
  new vscode.ThemeIcon(name, color === undefined ? undefined : new vscode.ThemeColor(color));

/** The end of a qualified name says most, and is what a narrow view would cut off. */
export function shortTitle(title: string): string {
  const [name = '', ...callers] = title.split(' ← ');
  if (name.includes(' ')) return title;
  let parts = name.slice(-LONGEST_NAME).split(/(?<=::|\.)/);
  while (parts.length > 1 && parts.join('').length > SHORT_TITLE && !/^[{<]/.test(parts[1] ?? ''))
    parts = parts.slice(1);
  return [parts.join(''), ...callers.map(shortTitle)].join(' ← ');
}

/** A long name would push the status and the issue out of sight, so with those it is cut. */
export function bucketLabel(bucket: Bucket): string {
  const { count, title, topFrame, triage, issues } = bucket;
  const name = topFrame ? shortTitle(title) : title.replace(NO_SYMBOLS, '');
  const needsRoom = (triage.status !== 'new' || issues.length > 0) && !name.includes(' ← ');
  return `${numberText(count)}× ${needsRoom && name.length > TRIAGED_TITLE ? `${name.slice(0, TRIAGED_TITLE - 1)}…` : name}`;
}

export function bucketNotes(bucket: Bucket): string[] {
  const { issues, users, spike, trend, triage, owner } = bucket;
  const lacksSymbols = moduleWithoutSymbols(bucket) !== undefined;
  const isOwn = owner?.kind === 'workspace' || owner?.kind === 'application';
  return [
    triage.status !== 'new' && statusText(bucket),
    ...issues.map(issueText),
    owner && (lacksSymbols || !isOwn) && ownerName(owner),
    lacksSymbols && 'no symbols',
    users !== undefined && counted(users, 'user'),
    spike === undefined ? trend && TREND_MARKS[trend] : '↑ spike',
    triage.assignee,
  ].flatMap((note) => note || []);
}

export function bucketIcon(bucket: Bucket): vscode.ThemeIcon {
  const { triage, regressedIn, spike, trend, issues } = bucket;
  if (triage.status === 'wont-fix') return icon('circle-slash', 'disabledForeground');
  if (isClosed(bucket)) return icon('pass', 'charts.purple');
  if (regressedIn !== undefined) return icon('history', 'charts.red');
  if (spike !== undefined) return icon('flame', 'charts.red');
  if (triage.status === 'investigating') return icon('search', 'charts.blue');
  if (issues.length > 0)
    return icon('issues', issues.some((it) => it.state === 'open') ? 'charts.green' : undefined);
  if (trend === 'growing') return icon('arrow-up', 'charts.red');
  return trend === 'new' ? icon('sparkle', 'charts.yellow') : icon('bug');
}

export function issueIcon({ state }: Issue): vscode.ThemeIcon {
  return state === 'closed'
    ? icon('pass', 'charts.purple')
    : icon('issues', state === 'open' ? 'charts.green' : undefined);
}

/** What the file of a downloaded crash, and so its tab, is called. */
export function downloadName(title: string, { time }: CrashEntry): string {
  const [name = ''] = shortTitle(title.replace(NO_SYMBOLS, '')).split(' ← ');
  const when = time === undefined ? '' : ` ${timeText(time).slice(0, 16).replace(':', '.')}`;
  return name.slice(0, SHORT_TITLE) + when;
}
