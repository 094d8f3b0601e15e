// One tab that shows the overview or a bucket.
import * as vscode from 'vscode';
import type { IssueDraft } from '../../../github/client';
import type { BucketDetail } from '../../../model/bucket';
import { buildOfVersion } from '../../../sources/drift/build-facts';
import { inertText } from '../../inert-text';
import { Page } from '../../pages/page';
import type { Handlers } from '../../protocol';
import type { Services } from '../../services';
import { queryFor } from '../bucket-ref';
import type { BucketService } from '../bucket-service';
import { changeTriage } from '../commands/triage-commands';
import type { IssueService } from '../issue-service';
import { shortTitle } from '../tree/bucket-look';
import { describeFilter } from '../view-state';
import { LOCAL_FEED } from '../worker/api';
import type { BucketContent, BucketPageApi, OverviewContent, PageCommand, Subject } from './page-api';

const TOP_BUCKETS = 25;
const CRASH_PAGE_SIZE = 20;

/** A page is only as trusted as the text in it, so it may run these commands and no others. */
const COMMANDS: Record<PageCommand, 'bucket' | 'view'> = {
  linkIssue: 'bucket',
  findBucketIssues: 'bucket',
  createIssue: 'bucket',
  copyBucketSummary: 'bucket',
  mergeBuckets: 'bucket',
  unmergeBuckets: 'bucket',
  findIssues: 'view',
  writeCrashReport: 'view',
  exportBuckets: 'view',
  filterBucketsByRange: 'view',
  clearBucketFilter: 'view',
  refreshBuckets: 'view',
  showOverview: 'view',
};

export interface PanelServices extends Services {
  buckets: BucketService;
  issues: IssueService;
}

export class BucketPanel {
  private readonly page: Page<BucketPageApi, 'changed'>;
  private shown?: BucketDetail;
  private draft?: IssueDraft;

  constructor(
    readonly panel: vscode.WebviewPanel,
    private subject: Subject,
    private readonly services: PanelServices,
  ) {
    const { extensionUri } = services.context;
    panel.iconPath = vscode.Uri.joinPath(extensionUri, 'media', 'buckets-tab.svg');
    this.page = new Page(panel.webview, extensionUri, 'buckets', this.handlers());
    const listener = services.buckets.onDidChange(() => this.page.emit('changed'));
    panel.onDidDispose(() => void vscode.Disposable.from(listener, this.page).dispose());
  }

  /** A draft that is being edited must not be replaced by another bucket. */
  get isBusy(): boolean {
    return this.draft !== undefined;
  }

  show(subject: Subject, draft?: IssueDraft): void {
    [this.subject, this.draft] = [subject, draft];
    this.page.emit('changed');
  }

  private handlers(): Handlers<BucketPageApi> {
    const { buckets, sources } = this.services;
    const execute = async (name: string, ...args: unknown[]): Promise<void> =>
      void (await vscode.commands.executeCommand(`crashscene.${name}`, ...args));
    return {
      content: () => this.content(),
      crashes: async (cursor) => {
        const { subject } = this;
        if (subject.kind !== 'bucket') return { items: [] };
        const feed = await buckets.feed(subject.feedId);
        return feed.crashes(queryFor(subject, buckets.query), subject.id, { limit: CRASH_PAGE_SIZE, cursor });
      },
      // JSON has no undefined, so a field that was cleared arrives as absent.
      setView: (view) => buckets.setView({ recent: undefined, ...view }),
      run: async (command) => {
        if (COMMANDS[command] === 'view') await execute(command, this.subject.feedId);
        if (COMMANDS[command] === 'bucket') await execute(command, { ref: this.subject, bucket: this.shown });
      },
      openBucket: (id) =>
        execute('showBucket', { feedId: this.subject.feedId, grouping: buckets.query.grouping, id }),
      openFrame: async ({ file, line, function: name, version }) => {
        if (file)
          await sources.open(
            { file, line, function: name },
            { beside: this.panel.viewColumn, build: buildOfVersion(version) },
          );
      },
      openCrash: (id) => execute('openBucketCrash', this.subject.feedId, id),
      openIssue: (url) => execute('openIssue', url),
      triage: (ref, change) => changeTriage(buckets, ref, change),
      finishDraft: (draft) => this.finishDraft(draft),
    };
  }

  private async content(): Promise<OverviewContent | BucketContent> {
    const { subject, draft } = this;
    const { buckets } = this.services;
    const { feeds, repository, failure } = await buckets.workspace();
    const feed = feeds.find(({ id }) => id === subject.feedId);
    if (!feed) throw new Error(failure ?? 'The source of these crashes is no longer loaded.');
    const { query, view } = buckets;
    // The overview comes second, so that it tells whether the bucket was stale.
    const bucket =
      subject.kind === 'bucket' ? await feed.api.bucket(queryFor(subject, query), subject.id) : undefined;
    const overview = await feed.api.overview(query);
    const [first, last] = [overview.days[0], overview.days.at(-1)];
    const span: [number, number] | undefined = first && last && [first.day, last.day];
    const common = { subject, view, span, filterText: describeFilter(view), stale: overview.stale };
    if (subject.kind === 'overview') {
      const top = await feed.api.buckets(query, { limit: TOP_BUCKETS, closed: false });
      return {
        ...common,
        kind: 'overview',
        title: feed.id === LOCAL_FEED ? 'Crashes' : feed.label,
        overview,
        top,
      };
    }
    if (subject === this.subject) this.shown = bucket;
    if (bucket && subject === this.subject) this.panel.title = inertText(shortTitle(bucket.title), 40);
    return {
      ...common,
      kind: 'bucket',
      bucket,
      draft,
      allCrashes: overview.crashes,
      editable: feed.api.triage !== undefined,
      repository: repository && `${repository.owner}/${repository.name}`,
    };
  }

  private async finishDraft(draft: IssueDraft | undefined): Promise<boolean> {
    const { subject } = this;
    if (draft && subject.kind === 'bucket') {
      const issue = await this.services.issues.create(subject, draft);
      if (!issue) return false;
      void vscode.window
        .showInformationMessage(`Created issue ${issue.label}.`, 'Open on GitHub')
        .then((choice) => choice && vscode.commands.executeCommand('crashscene.openIssue', issue.url));
    }
    this.show(subject);
    return true;
  }
}
