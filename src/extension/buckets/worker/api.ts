// What the extension host asks of the buckets worker, in which every feed lives.
import type { CsvChoices } from '../../../feeds/csv/choices';
import type { BucketFeed } from '../../../feeds/feed';
import type { RemoteAccess } from '../../../feeds/remote/access';
import type { GitHubAccess } from '../../../github/access';
import type { IssueDraft } from '../../../github/client';
import type { Repository } from '../../../github/repository';
import type { ProxySettings } from '../../../io/proxy';
import type { Bucket, BucketQuery, Issue } from '../../../model/bucket';
import type { RemoteSource } from '../../../model/remote-source';
import type { Proposal, SyncResult } from '../../../triage/issue-sync';
import type { ImportResult } from '../../../triage/store/import-links';

export const LOCAL_FEED = 'local';

export interface WorkspaceSetup {
  roots: string[];
  /** The files and folders that the user added, and the answers given on them, by path. */
  paths: string[];
  choices: Record<string, CsvChoices>;
  symbolPaths: string[];
  /** In an untrusted workspace, the team's configuration names no source and no repository. */
  trusted: boolean;
  /** The user's own choice, for a workspace that has no git remote. */
  repository?: string;
}

export interface FeedInfo {
  id: string;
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
  repository?: Repository;
}

export type ServerAccess = GitHubAccess & ProxySettings;

export interface BucketsApi {
  /** Called once for each worker. The feeds load when they are first asked. */
  open(setup: WorkspaceSetup): OpenedWorkspace;
  addRemotes(remotes: RemoteAccess[]): FeedInfo[];
  feed(feedId: string, method: keyof BucketFeed, args: unknown[]): unknown;
  refreshTriage(): void;
  importLinks(file: string): ImportResult;
  summary(feedId: string, query: BucketQuery, bucketId: string): string;
  draft(feedId: string, query: BucketQuery, bucketId: string): IssueDraft;
  /** Returns the report's path. */
  writeReport(feedId: string, query: BucketQuery, folder: string): string;
  writeCsv(feedId: string, query: BucketQuery, file: string): void;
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
  ): SyncResult<Proposal>;
  createIssue(server: ServerAccess, repository: Repository, draft: IssueDraft): Issue;
  cancel(task: number): void;
}

/** Of a task, or without one, of loading the local feed. */
export interface Progress {
  task?: number;
  text: string;
}
