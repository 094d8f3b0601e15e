// A triage file read under today's rules: which entries belong to which bucket.
import { describeIssue, issueKey, parseIssueLink } from '../../github/issue-link';
import type { Repository } from '../../github/repository';
import type { Issue, Triage } from '../../model/bucket';
import type { Signer } from '../signature';
import { restoreStack } from './stored-stack';
import type { TriageEntry, TriageFile } from './triage-file';

/** How a bucket finds its entries. */
export interface TriageKeys {
  id: string;
  /** The ids of what it was joined or merged from, largest first. */
  parts: string[];
  /** The ids that the same crashes have in another grouping. Their triage shows where it has none. */
  aliases: string[];
  topFrameId: string;
  /** Links that came with its crashes, and with all crashes that have its top frame. */
  sourceLinks: string[];
  topFrameLinks: string[];
}

export class TriageBook {
  /** The same for two books that put crashes into the same groups. */
  readonly merges: string;
  private readonly entriesById = new Map<string, TriageEntry[]>();
  private readonly currentIds = new Map<string, string>();
  private readonly linksByTopFrame = new Map<string, string[]>();
  private readonly states: Map<string, TriageFile['issues'][string]>;

  constructor(
    readonly file: TriageFile,
    signer: Signer,
    readonly repository?: Repository,
  ) {
    const entries = Object.entries(file.buckets);
    for (const [id, entry] of entries) append(this.entriesById, id, [entry]);
    for (const [id, entry] of entries) {
      const signature = entry.stack.length > 0 || entry.error ? signer.sign(restoreStack(entry)) : undefined;
      const currentId = (entry.grouping === 'signature' ? signature?.id : signature?.topFrameId) ?? id;
      this.currentIds.set(id, currentId);
      if (currentId !== id) append(this.entriesById, currentId, [entry]);
      append(this.linksByTopFrame, signature?.topFrameId ?? id, entry.issues ?? []);
    }
    const current = (id: string): string[] => [id, this.currentIds.get(id) ?? id];
    this.merges = entries
      .flatMap(([id, { mergedInto }]) => (mergedInto ? [id, mergedInto].flatMap(current) : []))
      .join();
    this.states = new Map(Object.entries(file.issues).map(([link, state]) => [issueKey(link), state]));
  }

  /** The entry stored under `id`, then those whose sample crash has that id today. */
  entriesOf(id: string): TriageEntry[] {
    return this.entriesById.get(id) ?? [];
  }

  /** The bucket that `id` was merged into, or `id` itself. */
  mergeTarget(id: string): string {
    if (!this.entriesById.has(id)) return id;
    const next = (from: string): string | undefined => {
      const target = this.entriesOf(from).find((entry) => entry.mergedInto)?.mergedInto;
      return target && (this.currentIds.get(target) ?? target);
    };
    const path = [id];
    for (let target = next(id); target !== undefined; target = next(target)) {
      // Two people may have merged the same buckets in opposite directions.
      if (path.includes(target)) return path.slice(path.indexOf(target)).sort()[0] ?? id;
      path.push(target);
    }
    return path.at(-1) ?? id;
  }

  triageOf({ id, parts, aliases }: TriageKeys): Triage {
    if (this.entriesById.size === 0) return { status: 'new' };
    const entry = [id, ...parts, ...aliases].flatMap((key) => this.entriesOf(key)).find((it) => it.status);
    if (!entry?.status) return { status: 'new' };
    const { status, fixedIn, reason, assignee, hypothesis } = entry;
    return { status, fixedIn, reason, assignee, hypothesis };
  }

  issuesOf(keys: TriageKeys): Issue[] {
    const own = this.ownLinks(keys);
    if (own) return this.issues(own);
    const carried = [...(this.linksByTopFrame.get(keys.topFrameId) ?? []), ...keys.topFrameLinks];
    return this.issues(carried).map((issue) => ({ ...issue, carriedOver: true }));
  }

  /** Undefined where nobody has said which issues the bucket has. An empty list says that it has none. */
  ownLinks({ id, parts, sourceLinks }: TriageKeys): string[] | undefined {
    const exact = this.file.buckets[id]?.issues;
    if (exact) return exact;
    const lists = [id, ...parts].flatMap((key) => this.entriesOf(key)).map((entry) => entry.issues);
    return sourceLinks.length > 0 || lists.some(Boolean)
      ? [...lists.flatMap((it) => it ?? []), ...sourceLinks]
      : undefined;
  }

  hasLinksForTopFrame(topFrameId: string): boolean {
    const isUnlinked = this.entriesOf(topFrameId).some((entry) => entry.issues);
    return isUnlinked || Boolean(this.linksByTopFrame.get(topFrameId)?.length);
  }

  /** Each issue once, with its state as last seen. */
  issues(links: readonly string[]): Issue[] {
    const issues = new Map<string, Issue>();
    for (const written of links) {
      const link = parseIssueLink(written, this.repository);
      if (link === undefined || issues.has(issueKey(link))) continue;
      const { title, state, stateReason } = this.states.get(issueKey(link)) ?? {};
      issues.set(issueKey(link), { ...describeIssue(link, this.repository), title, state, stateReason });
    }
    return [...issues.values()];
  }
}

function append<Item>(lists: Map<string, Item[]>, key: string, items: Item[]): void {
  lists.set(key, [...(lists.get(key) ?? []), ...items]);
}
