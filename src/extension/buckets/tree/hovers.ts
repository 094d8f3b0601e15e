// VS Code reads even a tooltip that is a plain string as Markdown in some places, so all crash text is escaped.
import * as vscode from 'vscode';
import type { Bucket } from '../../../model/bucket';
import { markdownCode } from '../../../model/printable';
import { markdownText } from '../../../triage/reports/markdown-text';
import { dayText, impactText, issueText, statusText } from '../../../triage/wording';

const LONGEST_FACT = 400;
const LONGEST_PARAGRAPH = 1000;

export function bucketHover(bucket: Bucket): vscode.MarkdownString {
  const { firstSeen, lastSeen, firstVersion, lastVersion, location, error, triage, owner } = bucket;
  const range = (first?: string, last?: string): string | undefined =>
    first === last ? first : `${first} to ${last}`;
  const facts = {
    Impact: [impactText(bucket), bucket.trend].filter(Boolean).join(', '),
    Seen: firstSeen && lastSeen ? range(dayText(firstSeen), dayText(lastSeen)) : undefined,
    Versions: range(firstVersion, lastVersion),
    Location: location && location.file + (location.line ? `:${location.line}` : ''),
    Code: owner?.description,
    Error: error,
    Status: statusText(bucket) + (triage.reason ? `: ${triage.reason}` : ''),
    Assignee: triage.assignee,
    Hypothesis: triage.hypothesis,
    Issue: bucket.issues
      .map((issue) => issueText(issue) + (issue.title ? `: ${issue.title}` : ''))
      .join('; '),
  };
  const lines = Object.entries(facts).flatMap(([name, value]) =>
    value ? `**${name}:** ${markdownText(value.slice(0, LONGEST_FACT))}` : [],
  );
  const title = markdownCode(bucket.title.slice(0, LONGEST_PARAGRAPH));
  return new vscode.MarkdownString(`${title}\n\n${lines.join('  \n')}`);
}

/** The invisible space keeps a text that starts with "# " or "- " from becoming a heading or a list. */
export function textHover(...paragraphs: (string | undefined)[]): vscode.MarkdownString {
  const texts = paragraphs.flatMap((text) =>
    text ? `\u200b${markdownText(text.slice(0, LONGEST_PARAGRAPH))}` : [],
  );
  return new vscode.MarkdownString(texts.join('\n\n'));
}
