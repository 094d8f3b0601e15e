// How a bucket shows in one row of a narrow view, and in its hover.
import * as vscode from 'vscode';
import { isClosed, type Bucket, type Issue } from '../../../model/bucket';
import { markdownCode } from '../../../model/printable';
import { markdownText } from '../../../triage/reports/markdown-text';
import { counted, dayText, impactText, issueText, statusText } from '../../../triage/wording';

const SHORT_TITLE = 28;
const TRIAGED_TITLE = 15;
const TREND_MARKS = { new: 'new', growing: '↗ growing', stable: 'stable', declining: '↘ declining' };

const icon = (name: string, color?: string): vscode.ThemeIcon =>
  new vscode.ThemeIcon(name, color === undefined ? undefined : new vscode.ThemeColor(color));

/** The end of a qualified name says most, and is what a narrow view would cut off. */
export function shortTitle(title: string): string {
  const [name = '', ...callers] = title.split(' ← ');
  if (name.includes(' ')) return title;
  let parts = name.split(/(?<=::|\.)/);
  while (parts.length > 1 && parts.join('').length > SHORT_TITLE && !/^[{<]/.test(parts[1] ?? ''))
    parts = parts.slice(1);
  return [parts.join(''), ...callers.map(shortTitle)].join(' ← ');
}

/** A long name would push the status and the issue out of sight, so with those it is cut. */
export function bucketLabel({ count, title, topFrame, triage, issues }: Bucket): string {
  const name = topFrame ? shortTitle(title) : title;
  const needsRoom = (triage.status !== 'new' || issues.length > 0) && !name.includes(' ← ');
  return `${count.toLocaleString('en-US')}× ${needsRoom && name.length > TRIAGED_TITLE ? `${name.slice(0, TRIAGED_TITLE - 1)}…` : name}`;
}

export function bucketNotes(bucket: Bucket): string {
  const { issues, users, spike, trend, triage } = bucket;
  return [
    triage.status !== 'new' && statusText(bucket),
    ...issues.map(issueText),
    users !== undefined && counted(users, 'user'),
    spike === undefined ? trend && TREND_MARKS[trend] : '↑ spike',
    triage.assignee,
  ]
    .filter(Boolean)
    .join(' · ');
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

export function bucketHover(bucket: Bucket): vscode.MarkdownString {
  const { firstSeen, lastSeen, firstVersion, lastVersion, location, error, triage } = bucket;
  const range = (first?: string, last?: string): string | undefined =>
    first === last ? first : `${first} to ${last}`;
  const facts = {
    Impact: [impactText(bucket), bucket.trend].filter(Boolean).join(', '),
    Seen: firstSeen && lastSeen ? range(dayText(firstSeen), dayText(lastSeen)) : undefined,
    Versions: range(firstVersion, lastVersion),
    Location: location && location.file + (location.line ? `:${location.line}` : ''),
    Error: error,
    Status: statusText(bucket) + (triage.reason ? `: ${triage.reason}` : ''),
    Assignee: triage.assignee,
    Hypothesis: triage.hypothesis,
    Issue: bucket.issues
      .map((issue) => issueText(issue) + (issue.title ? `: ${issue.title}` : ''))
      .join('; '),
  };
  const lines = Object.entries(facts).flatMap(([name, value]) =>
    value ? `**${name}:** ${markdownText(value.slice(0, 400))}` : [],
  );
  return new vscode.MarkdownString(`${markdownCode(bucket.title)}\n\n${lines.join('  \n')}`);
}

/** VS Code reads a tooltip that is a plain string as Markdown in some places, so crash text is escaped. */
export function textHover(...paragraphs: (string | undefined)[]): vscode.MarkdownString {
  return new vscode.MarkdownString(
    paragraphs.flatMap((text) => (text ? markdownText(text.slice(0, 1000)) : [])).join('\n\n'),
  );
}
