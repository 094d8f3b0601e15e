// The commands that open the overview and a bucket's page.
import * as vscode from 'vscode';
import type { IssueDraft } from '../../../github/client';
import { registerCommand } from '../../commands';
import { queryFor, type BucketRef } from '../bucket-ref';
import { pickBucket, pickFeed, targetsOf } from '../commands/pick';
import { BucketPanel, type PanelServices } from './bucket-panel';
import type { Subject } from './page-api';

const VIEW_TYPE = 'crashscene.bucketPage';

interface ShowOptions {
  preserveFocus?: boolean;
  beside?: boolean;
  draft?: IssueDraft;
}

export function registerPages(services: PanelServices): void {
  const { context, buckets } = services;
  /** Like a preview tab, one bucket page serves for whichever bucket was clicked last. */
  const open: Partial<Record<Subject['kind'], BucketPanel>> = {};

  function adopt(panel: vscode.WebviewPanel, subject: Subject): BucketPanel {
    const page = (open[subject.kind] = new BucketPanel(panel, subject, services));
    panel.onDidDispose(() => open[subject.kind] === page && delete open[subject.kind]);
    return page;
  }

  function show(subject: Subject, { preserveFocus, beside, draft }: ShowOptions = {}): void {
    const known = open[subject.kind];
    const viewColumn = beside ? vscode.ViewColumn.Beside : vscode.ViewColumn.Active;
    const title = subject.kind === 'overview' ? 'Crash Overview' : 'Bucket';
    const page =
      known && !known.isBusy
        ? known
        : adopt(
            vscode.window.createWebviewPanel(
              VIEW_TYPE,
              title,
              { viewColumn, preserveFocus },
              { enableFindWidget: true },
            ),
            subject,
          );
    page.show(subject, draft);
    if (subject.kind === 'bucket') buckets.lastShown = subject;
    if (page === known)
      page.panel.reveal(beside && !page.panel.visible ? viewColumn : undefined, preserveFocus);
  }

  context.subscriptions.push(
    vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
      deserializeWebviewPanel(panel, state: { subject?: Subject } | undefined) {
        if (state?.subject) adopt(panel, state.subject);
        else panel.dispose();
        return Promise.resolve();
      },
    }),
  );
  registerCommand(context, 'showOverview', async (given?: unknown) => {
    const feed = await pickFeed(buckets, given);
    if (feed) show({ kind: 'overview', feedId: feed.id });
  });
  registerCommand(context, 'showBucket', async (given?: BucketRef, options?: ShowOptions) => {
    const ref = given ?? (await pickBucket(buckets, 'Which bucket?'))?.ref;
    if (ref) show({ ...ref, kind: 'bucket' }, options);
  });
  registerCommand(context, 'createIssue', async (target?: unknown) => {
    const ref = (await targetsOf(buckets, [target]))[0]?.ref;
    if (!ref) return;
    const { worker } = await buckets.feed(ref.feedId);
    const draft = await worker.call('draft', ref.feedId, queryFor(ref, buckets.query), ref.id);
    show({ ...ref, kind: 'bucket' }, { draft });
  });
}
