// What the extension host asks of the buckets worker, in which every feed lives.
// The host unpacks each reply in one go, so no reply grows with the number of buckets.
import type { CsvChoices } from '../../../feeds/csv/choices';
import type { BucketFeed, CrashContent, CrashEntry, CrashLine } from '../../../feeds/feed';
import type { RemoteAccess, RemoteKind } from '../../../feeds/remote/access';
import type { GitHubAccess } from '../../../github/access';
import type { IssueDraft } from '../../../github/client';
import type { Repository } from '../../../github/repository';
import type { ProxySettings } from '../../../io/proxy';
import type { Bucket, BucketQuery, Issue, Share } from '../../../model/bucket';
import type { RemoteSource } from '../../../model/remote-source';
import type { Proposal, SyncResult } from '../../../triage/issue-sync';
import type { ImportResult } from '../../../triage/store/import-links';
import type { News } from './news';
import type { Range, Slice } from './slices';

export const LOCAL_FEED = 'local';

export interface WorkspaceSetup {
  roots: string[];
  /** The files and folders that the user added, and the answers given on them, by path. */
  paths: string[];
  choices: Record<string, CsvChoices>;
  /** In an untrusted workspace, the team's configuration names no source and no repository. */
  trusted: boolean;
  /** The user's own choice, for a workspace that has no git remote. */
  repository?: string;
}

export interface FeedInfo {
  id: string;
  kind: typeof LOCAL_FEED | RemoteKind;
  label: string;
  /** Those that the feed has. */
  methods: (keyof BucketFeed)[];
}

export interface OpenedWorkspace {
  feeds: FeedInfo[];
  /** The folder that holds `.crashscene`, or will. */
  root?: string;
  teamPaths: string[];
  /** The services that the team's configuration lists. They become feeds once the host has added tokens. */
  teamRemotes: RemoteSource[];
  /** The team's configuration lists sources, which wait for the workspace to be trusted. */
  needsTrust?: boolean;
  repository?: Repository;
  /** Why nothing could be opened, with the configuration file where that is to blame. */
  failure?: { message: string; file?: string };
}

export interface SymbolSetup extends ProxySettings {
  places: string[];
}

export type ServerAccess = GitHubAccess & ProxySettings;

export interface WrittenReport {
  path: string;
  /** How many of its open buckets have no issue, but a function to search for. */
  unlinked: number;
}

export interface BucketsApi {
  /** Called once for each worker. The feeds load when they are first asked. */
  open(setup: WorkspaceSetup): OpenedWorkspace;
  /** Follows `open`, since the team's servers are among the places for symbols. */
  connect(remotes: RemoteAccess[], symbols: SymbolSetup): FeedInfo[];
  feed(feedId: string, method: keyof BucketFeed, args: unknown[]): unknown;
  /** Without `closed`, the open buckets and then the closed ones. */
  bucketSlice(feedId: string, query: BucketQuery, range: Range, closed?: boolean): Slice<Bucket>;
  crashSlice(feedId: string, query: BucketQuery, bucketId: string, range: Range): Slice<CrashEntry>;
  /** The lines with the most crashes in source files of this name. */
  worstLines(feedId: string, query: BucketQuery, fileName: string): CrashLine[];
  /** The crashes of local files, split by whose code they are in. */
  owners(query: BucketQuery): Share[];
  /** The alerts that are not yet noted in `file`, or where that is missing, in `earlier`. */
  news(feedId: string, file: string, earlier?: string[]): News | undefined;
  /** A download's file is named after `name`. */
  crashContent(task: number, feedId: string, crashId: string, name?: string): CrashContent;
  refreshTriage(): void;
  importLinks(file: string): ImportResult;
  summary(feedId: string, query: BucketQuery, bucketId: string): string;
  draft(feedId: string, query: BucketQuery, bucketId: string): IssueDraft;
  writeReport(task: number, feedId: string, query: BucketQuery, folder: string): WrittenReport;
  /** Returns the number of buckets. */
  writeCsv(feedId: string, query: BucketQuery, file: string): number;
  /** The origins of the servers that the feed's issues are on. */
  issueOrigins(feedId: string, query: BucketQuery): string[];
  /** Records the states in the feed. Without `links`, those of all its issues. */
  refreshIssues(
    task: number,
    feedId: string,
    query: BucketQuery,
    servers: ServerAccess[],
    links?: string[],
  ): SyncResult<Issue>;
  /** Without `buckets`, for all of the feed's. */
  findIssues(
    task: number,
    feedId: string,
    query: BucketQuery,
    server: ServerAccess,
    repository: Repository,
    buckets?: Bucket[],
  ): SyncResult<Proposal> & { isCancelled: boolean };
  createIssue(server: ServerAccess, repository: Repository, draft: IssueDraft): Issue;
  cancel(task: number): void;
  /** Gives all memory back and ends the thread, with no reply. */
  close(): void;
}

/** Of a task, or without one, of loading the local feed. */
export interface Progress {
  task?: number;
  text: string;
}
