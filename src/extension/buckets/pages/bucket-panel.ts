// One tab that shows the overview or a bucket.
import * as vscode from 'vscode';
import type { IssueDraft } from '../../../github/client';
import type { BucketDetail } from '../../../model/bucket';
import { buildOfVersion } from '../../../sources/drift/build-facts';
import { showError } from '../../commands';
import { inertText } from '../../inert-text';
import { Page } from '../../pages/page';
import type { Handlers } from '../../protocol';
import type { Services } from '../../services';
import { queryFor } from '../bucket-ref';
import type { BucketService } from '../bucket-service';
import { changeTriage } from '../commands/triage-commands';
import type { IssueService } from '../issue-service';
import { downloadName, shortTitle } from '../tree/bucket-look';
import type {
  BucketContent,
  BucketPageApi,
  OverviewContent,
  PageCommand,
  PageEvent,
  Subject,
} from './page-api';
import { pageContent } from './page-content';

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
  addCrashSource: 'view',
  sendToTeamServer: 'view',
  enterRemoteToken: 'view',
};

export interface PanelServices extends Services {
  buckets: BucketService;
  issues: IssueService;
}

export class BucketPanel {
  private readonly page: Page<BucketPageApi, PageEvent>;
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
    const isSame = JSON.stringify(subject) === JSON.stringify(this.subject);
    if (!isSame) [this.subject, this.shown] = [subject, undefined];
    this.draft = draft;
    this.page.emit(isSame ? 'changed' : 'moved');
  }

  private handlers(): Handlers<BucketPageApi> {
    const { buckets, sources } = this.services;
    const execute = async (name: string, ...args: unknown[]): Promise<void> =>
      void (await vscode.commands.executeCommand(`crashscene.${name}`, ...args));
    return {
      content: () => this.content(),
      buckets: async (range, closed) => {
        const { id, worker } = await buckets.feed(this.subject.feedId);
        return worker.call('bucketSlice', id, buckets.query, range, closed);
      },
      crashes: async (range) => {
        const { subject } = this;
        if (subject.kind !== 'bucket') return { items: [], hasMore: false };
        const { id, worker } = await buckets.feed(subject.feedId);
        return worker.call('crashSlice', id, queryFor(subject, buckets.query), subject.id, range);
      },
      // JSON has no undefined, so a field that was cleared arrives as absent.
      setView: (view) => buckets.setView({ recent: undefined, ...view }),
      run: async (command) => {
        if (COMMANDS[command] === 'view') await execute(command, this.subject.feedId);
        if (COMMANDS[command] === 'bucket' && this.shown)
          await execute(command, { ref: this.subject, bucket: this.shown });
      },
      openBucket: (id) =>
        execute('showBucket', { feedId: this.subject.feedId, grouping: buckets.query.grouping, id }),
      openFrame: async ({ file, line, function: name, version }) => {
        const options = { beside: this.panel.viewColumn, build: buildOfVersion(version) };
        if (file) await sources.open({ file, line, function: name }, options).catch(showError);
      },
      openCrash: (crash) =>
        execute(
          'openBucketCrash',
          this.subject.feedId,
          crash.id,
          downloadName(this.shown?.title ?? '', crash),
        ),
      openIssue: (url) => execute('openIssue', url),
      locateSymbols: () => this.locateSymbols(),
      triage: (ref, change, seen) => changeTriage(buckets, ref, change, seen),
      finishDraft: (draft) => this.finishDraft(draft),
    };
  }

  private async content(): Promise<OverviewContent | BucketContent> {
    const { subject, draft } = this;
    const content = await pageContent(this.services.buckets, subject);
    if (content.kind === 'overview' || subject !== this.subject) return content;
    this.shown = content.bucket;
    this.panel.title = inertText(shortTitle(content.bucket?.title ?? 'Bucket'), 40);
    return { ...content, draft };
  }

  private async locateSymbols(): Promise<void> {
    const [folder] =
      (await vscode.window.showOpenDialog({
        title: "Folder with the build's symbols",
        defaultUri: vscode.workspace.workspaceFolders?.[0]?.uri,
        canSelectFiles: false,
        canSelectFolders: true,
      })) ?? [];
    if (folder) await this.services.symbols.addLocated(folder.fsPath);
  }

  private async finishDraft(draft: IssueDraft | undefined): Promise<boolean> {
    const { subject } = this;
    if (draft && subject.kind === 'bucket') {
      const issue = await this.services.issues.create(subject, draft);
      if (!issue) return false;
      void vscode.window
        .showInformationMessage(inertText(`Created issue ${issue.label}.`), 'Open on GitHub')
        .then((choice) => choice && vscode.commands.executeCommand('crashscene.openIssue', issue.url));
    }
    this.show(subject);
    return true;
  }
}
