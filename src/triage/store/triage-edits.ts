// The changes that can be made to a triage file. Each works on a book of the file as it is under the lock.
import { issueKey, parseIssueLink } from '../../github/issue-link';
import type { Issue, TriageChange } from '../../model/bucket';
import { RULES_VERSION } from '../frames/built-in-rules';
import { withoutIdentities } from '../privacy';
import type { CrashStack, Signature } from '../signature';
import { storeStack } from './stored-stack';
import type { TriageBook, TriageKeys } from './triage-book';
import type { TriageEntry, TriageFile } from './triage-file';

/** A bucket, with the crash that stands for it in the file. */
export interface TriageTarget {
  keys: TriageKeys;
  grouping: TriageEntry['grouping'];
  stack: CrashStack;
  signature: Signature;
}

export function applyChange(book: TriageBook, target: TriageTarget, change: TriageChange): void {
  const { link = [], unlink = [], ...fields } = change;
  const given = Object.entries<string | undefined>(fields).filter(([, value]) => value !== undefined);
  const entry = entryFor(book.file, target);
  if (given.length > 0) {
    const changed = given.map(([name, value]) => [name, value?.trim() || undefined]);
    Object.assign(entry, book.triageOf(target.keys), Object.fromEntries(changed));
    if (entry.status !== 'fix-shipped' && entry.status !== 'investigating') entry.fixedIn = undefined;
    if (entry.status !== 'wont-fix') entry.reason = undefined;
  }
  if (link.length + unlink.length === 0) return;
  const invalid = link.find((text) => parseIssueLink(text) === undefined);
  if (invalid !== undefined) throw new Error(`"${invalid}" is neither the number of an issue nor a URL.`);
  // A link made by hand takes the place of those that were only carried over.
  const kept = book.issuesOf(target.keys).filter((issue) => link.length === 0 || !issue.carriedOver);
  const removed = new Set(book.issues(unlink).map((issue) => issueKey(issue.link)));
  entry.issues = book
    .issues([...kept.map((issue) => issue.link), ...link])
    .map((issue) => issue.link)
    .filter((it) => !removed.has(issueKey(it)));
}

export function mergeBuckets(book: TriageBook, sources: TriageTarget[], into: TriageTarget): void {
  const links = [into, ...sources].flatMap(({ keys }) => book.ownLinks(keys) ?? []);
  const entry = entryFor(book.file, into);
  // Without a list of its own, the target shows the links of its parts, and loses them when they leave.
  if (entry.issues) entry.issues = book.issues(links).map((issue) => issue.link);
  for (const source of sources) entryFor(book.file, source).mergedInto = into.keys.id;
}

export function unmergeBuckets(book: TriageBook, { keys }: TriageTarget): void {
  for (const id of [keys.id, ...keys.parts]) {
    for (const entry of book.entriesOf(id)) entry.mergedInto = undefined;
  }
}

/** A known title stays when the issue cannot be read now. */
export function recordIssueStates(file: TriageFile, issues: readonly Issue[]): void {
  const storedLinks = new Map(Object.keys(file.issues).map((link) => [issueKey(link), link]));
  for (const { link, title, state, stateReason } of issues) {
    if (state === undefined) continue;
    const stored = storedLinks.get(issueKey(link)) ?? link;
    file.issues[stored] = { ...file.issues[stored], ...(title && { title }), state, stateReason };
  }
}

export function entryFor(
  file: TriageFile,
  target: Omit<TriageTarget, 'keys'> & { keys: { id: string } },
): TriageEntry {
  const { keys, grouping, stack, signature } = target;
  return (file.buckets[keys.id] ??= {
    title: withoutIdentities(signature.title),
    grouping,
    rulesVersion: RULES_VERSION,
    ...storeStack(stack, signature),
  });
}
