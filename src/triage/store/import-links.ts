// Takes over the issue links of a Markdown report: each section with a stack in a code block and links below it.
import { parseIssueLink } from '../../github/issue-link';
import { parseStackText } from '../../logs/stack-text';
import type { Issue } from '../../model/bucket';
import { stackFrames, type Signer } from '../signature';
import type { TriageBook } from './triage-book';
import { entryFor, recordIssueStates } from './triage-edits';

export interface ImportResult {
  /** Top frames that were given links, and those that kept the links they had. */
  linked: number;
  kept: number;
}

interface Section {
  stack: string[];
  links: { link: string; state?: Issue['state'] }[];
}

export function importLinks(book: TriageBook, signer: Signer, markdown: string): ImportResult {
  const [linked, kept] = [new Set<string>(), new Set<string>()];
  for (const section of sectionsOf(markdown)) {
    const stack = { frames: stackFrames(parseStackText(section.stack.join('\n'))) };
    const signature = signer.sign(stack);
    const id = signature.topFrameId;
    if (section.links.length === 0 || signature.frames.length === 0) continue;
    if (book.hasLinksForTopFrame(id) && !linked.has(id)) {
      kept.add(id);
      continue;
    }
    linked.add(id);
    const entry = entryFor(book.file, { keys: { id }, grouping: 'top-frame', stack, signature });
    const links = [...(entry.issues ?? []), ...section.links.map(({ link }) => link)];
    entry.issues = book.issues(links).map((issue) => issue.link);
    // A report is older than whatever GitHub has said.
    const unknown = section.links.flatMap(({ link, state }) =>
      book.issues([link]).flatMap((issue) => (issue.state ? [] : { ...issue, state })),
    );
    recordIssueStates(book.file, unknown);
  }
  return { linked: linked.size, kept: kept.size };
}

function sectionsOf(markdown: string): Section[] {
  let section: Section = { stack: [], links: [] };
  const sections = [section];
  let fence: string | undefined;
  for (const line of markdown.split(/\r\n?|\n/)) {
    const marks = /^ {0,3}(`{3,}|~{3,})/.exec(line)?.[1];
    if (fence) {
      if (marks?.startsWith(fence)) fence = undefined;
      else section.stack.push(line);
    } else if (marks) fence = marks;
    else if (/^#{1,6} /.test(line)) sections.push((section = { stack: [], links: [] }));
    else section.links.push(...linksIn(line));
  }
  return sections;
}

/** Only lines labelled as the issue count: a hypothesis or a proposal may mention others. */
function linksIn(line: string): Section['links'] {
  const label = /^[-*_|\s]{0,8}([\w ]{0,40}?)\b(?:issues?|bugs?|tickets?)[*_]{0,2} ?[:|]/i.exec(line);
  if (!label || /possible|related|proposed/i.test(label[1] ?? '')) return [];
  // A link's text repeats its number, and what follows a colon is the issue's title.
  const text = line.slice(label[0].length).replace(/\[[^[\]]{0,200}\]\(/g, '(');
  const pieces = text.split(/(https?:\/\/[^\s)>]+|(?<![\w&\\])#\d+)/);
  const links: Section['links'] = [];
  for (let index = 1; index < pieces.length; index += 2) {
    const after = pieces[index + 1] ?? '';
    const link = parseIssueLink((pieces[index] ?? '').replace(/[.,;]$/, ''));
    const state = /^\W{0,8}(open|closed)\b/i.exec(after)?.[1]?.toLowerCase();
    if (link) links.push({ link, state: state === 'open' || state === 'closed' ? state : undefined });
    if (after.includes(':')) break;
  }
  return links;
}
