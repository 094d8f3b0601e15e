// The feed of files on this machine: their crashes are grouped here, and triage is kept in the workspace.
import type { Repository } from '../../github/repository';
import { messageOf } from '../../io/errors';
import {
  isClosed,
  type Bucket,
  type BucketDetail,
  type BucketQuery,
  type Grouping,
  type Issue,
  type Triage,
  type TriageChange,
} from '../../model/bucket';
import { baseName } from '../../model/paths';
import { alertsOf, type Alert } from '../../triage/alerts';
import { detailOf, type ListedBucket } from '../../triage/grouping/bucket-list';
import { CrashSet } from '../../triage/grouping/crash-set';
import type { CrashGroup } from '../../triage/grouping/groups';
import { countOf, daysOf, recordsOf, sharesOf, usersOf } from '../../triage/grouping/tally';
import { Signer } from '../../triage/signature';
import { clashOf } from '../../triage/store/clash';
import { importLinks, type ImportResult } from '../../triage/store/import-links';
import { TriageBook } from '../../triage/store/triage-book';
import {
  applyChange,
  mergeBuckets,
  recordIssueStates,
  unmergeBuckets,
} from '../../triage/store/triage-edits';
import { emptyTriageFile, readTriageFile, updateTriageFile } from '../../triage/store/triage-file';
import {
  pageOf,
  type BucketFeed,
  type BucketPageRequest,
  type CrashContent,
  type CrashEntry,
  type CrashLine,
  type FeedProblem,
  type Overview,
  type Page,
  type PageRequest,
} from '../feed';
import { crashLinesOf } from './crash-lines';
import { LocalSources, type LoadedCrashes, type SourceOptions } from './local-sources';

const LISTED_SKIPS = 1000;

interface LocalFeedOptions extends SourceOptions {
  /** Without it, triage cannot be changed. */
  triageFile?: string;
  repository?: Repository;
}

interface LocalState extends LoadedCrashes {
  set: CrashSet;
}

export class LocalFeed implements BucketFeed {
  private readonly signer: Signer;
  private readonly sources: LocalSources;
  private current?: Promise<LocalState>;

  constructor(private readonly options: LocalFeedOptions) {
    this.signer = new Signer(options.config);
    this.sources = new LocalSources(options, this.signer);
  }

  /** Everything that was loaded, for callers in the same thread. */
  state(): Promise<LocalState> {
    return (this.current ??= this.load());
  }

  async refresh(): Promise<void> {
    await (this.current = Promise.allSettled([this.current]).then(() => this.load()));
  }

  /** Reads the triage file again, but no crashes. */
  async refreshTriage(): Promise<void> {
    await (this.current = this.state().then((state) => this.withTriage(state, state.set)));
  }

  async buckets(query: BucketQuery, page: BucketPageRequest): Promise<Page<Bucket>> {
    const all = (await this.listed(query)).map(({ bucket }) => bucket);
    return pageOf(page.closed === undefined ? all : all.filter((it) => isClosed(it) === page.closed), page);
  }

  async bucket(query: BucketQuery, id: string): Promise<BucketDetail | undefined> {
    const listed = (await this.state()).set.buckets(query).get(id);
    return listed && detailOf(listed, this.signer);
  }

  async crashes(query: BucketQuery, bucketId: string, request: PageRequest): Promise<Page<CrashEntry>> {
    const records = (await this.state()).set.buckets(query).get(bucketId)?.records ?? [];
    const page = pageOf(
      records.toSorted((a, b) => (b.time ?? 0) - (a.time ?? 0)),
      request,
    );
    const items = page.items.map(({ traits: { input, version, os }, row, time, count }) => ({
      id: `${row}:${input}`,
      origin: this.sources.originOf(input, row),
      time,
      version,
      os,
      count,
    }));
    return { ...page, items };
  }

  async crashContent(crashId: string): Promise<CrashContent> {
    const [row, path] = [parseInt(crashId, 10), crashId.slice(crashId.indexOf(':') + 1)];
    await this.state();
    const text = await this.sources.rowText(path, row);
    return text === undefined
      ? { kind: 'file', path, index: row - 1 }
      : { kind: 'text', text, title: this.sources.originOf(path, row) };
  }

  async overview(query: BucketQuery): Promise<Overview> {
    const { set, skipped, notes, problems } = await this.state();
    const listed = [...set.buckets(query).values()];
    const records = recordsOf(listed);
    const closedBuckets = listed.filter(({ bucket }) => isClosed(bucket)).length;
    return {
      crashes: countOf(records),
      users: usersOf(records),
      openBuckets: listed.length - closedBuckets,
      closedBuckets,
      days: daysOf(records),
      versions: sharesOf(records, 'version'),
      platforms: sharesOf(records, 'os'),
      choices: {
        version: sharesOf(set.records, 'version'),
        product: sharesOf(set.records, 'product'),
        os: sharesOf(set.records, 'os'),
      },
      skipped: skipped.slice(0, LISTED_SKIPS),
      skippedCount: skipped.length,
      notes,
      problems,
    };
  }

  async alerts(): Promise<Alert[]> {
    const { set, problems } = await this.state();
    // No alerts would mean no crashes, and make every bucket news once the source is mended.
    if (problems[0] && set.records.length === 0) throw new Error(problems[0].message);
    const bucketsBy = (grouping: Grouping): Bucket[] =>
      [...set.buckets({ grouping, filter: {} }).values()].map((it) => it.bucket);
    const alerts = alertsOf(bucketsBy('top-frame'), 'top-frame', set.period?.end);
    // A fix may have been recorded on one signature only.
    const fixed = Object.values(set.book.file.buckets).some(
      (it) => it.grouping === 'signature' && it.fixedIn,
    );
    const known = new Set(alerts.filter(({ kind }) => kind === 'regression').map(({ bucketId }) => bucketId));
    const others = fixed
      ? bucketsBy('signature').filter(
          ({ id }) => !known.has(set.groups('signature').get(id)?.keys.topFrameId ?? ''),
        )
      : [];
    return [
      ...alertsOf(others, 'signature', set.period?.end).filter(({ kind }) => kind === 'regression'),
      ...alerts,
    ];
  }

  async crashLines(query: BucketQuery, fileName: string): Promise<CrashLine[]> {
    return crashLinesOf((await this.state()).set.buckets(query), baseName(fileName));
  }

  async triage(grouping: Grouping, bucketId: string, change: TriageChange, seen?: Triage): Promise<void> {
    const group = await this.group(grouping, bucketId);
    const clash = await this.edit((book) => {
      const found = seen && clashOf(seen, book.triageOf(group.keys), change);
      if (!found) applyChange(book, group, change);
      return found;
    });
    if (clash) throw new Error(clash);
  }

  async merge(grouping: Grouping, bucketIds: string[], intoId: string): Promise<void> {
    const into = await this.group(grouping, intoId);
    const sources = await Promise.all(
      bucketIds.filter((id) => id !== intoId).map((id) => this.group(grouping, id)),
    );
    await this.edit((book) => mergeBuckets(book, sources, into));
  }

  async unmerge(grouping: Grouping, bucketId: string): Promise<void> {
    const group = await this.group(grouping, bucketId);
    await this.edit((book) => unmergeBuckets(book, group));
  }

  recordIssues(issues: Issue[]): Promise<void> {
    return this.edit((book) => recordIssueStates(book.file, issues));
  }

  importLinks(markdown: string): Promise<ImportResult> {
    return this.edit((book) => importLinks(book, this.signer, markdown));
  }

  private async listed(query: BucketQuery): Promise<ListedBucket[]> {
    return [...(await this.state()).set.buckets(query).values()];
  }

  private async group(grouping: Grouping, id: string): Promise<CrashGroup> {
    const group = (await this.state()).set.groups(grouping).get(id);
    if (!group) throw new Error('That bucket is no longer among the loaded crashes.');
    return group;
  }

  private async edit<Result>(change: (book: TriageBook) => Result): Promise<Result> {
    const { triageFile, repository } = this.options;
    if (triageFile === undefined)
      throw new Error('Triage is kept in a folder of the workspace. Open one first.');
    const result = await updateTriageFile(triageFile, (file) =>
      change(new TriageBook(file, this.signer, repository)),
    );
    if (this.current) await this.refreshTriage();
    return result;
  }

  private async load(): Promise<LocalState> {
    return this.withTriage(await this.sources.load());
  }

  private withTriage(loaded: LoadedCrashes, set?: CrashSet): LocalState {
    const { triageFile: path, repository } = this.options;
    const problems: FeedProblem[] = loaded.problems.filter(({ kind }) => kind !== 'triage');
    let file = emptyTriageFile();
    try {
      if (path !== undefined) file = readTriageFile(path);
    } catch (error) {
      problems.push({ kind: 'triage', path: path ?? '', message: messageOf(error) });
    }
    const book = new TriageBook(file, this.signer, repository);
    return {
      ...loaded,
      problems,
      set: set?.withBook(book) ?? new CrashSet(loaded.records, this.signer, book),
    };
  }
}
