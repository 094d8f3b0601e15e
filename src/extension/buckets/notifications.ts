// Tells of new buckets, spikes and regressions: each once, and all that a load brings in one message.
import { join } from 'node:path';
import * as vscode from 'vscode';
import type { Alert } from '../../triage/alerts';
import { counted } from '../../triage/wording';
import { inertText } from '../inert-text';
import type { BucketService } from './bucket-service';
import type { OpenFeed } from './open-feed';
import type { News } from './worker/news';

const NOUNS: [Alert['kind'], string][] = [
  ['regression', 'regression'],
  ['spike', 'spike'],
  ['new', 'new bucket'],
];

export async function announceAlerts(
  context: vscode.ExtensionContext,
  service: BucketService,
): Promise<void> {
  const folder = join((context.storageUri ?? context.globalStorageUri).fsPath, 'alerts');
  const announce = async (feed: OpenFeed): Promise<void> => {
    const earlier = service.saved.get('alerts')[feed.id];
    const news = await feed.worker.call('news', feed.id, join(folder, `${feed.id}.json`), earlier);
    if (earlier) {
      const others = Object.entries(service.saved.get('alerts')).filter(([id]) => id !== feed.id);
      service.saved.set('alerts', Object.fromEntries(others));
    }
    if (news && vscode.workspace.getConfiguration('crashscene').get('buckets.notifications', true))
      void show(feed, news);
  };
  // A load that fails shows its cause in the tree.
  await Promise.allSettled((await service.workspace()).feeds.map(announce));
}

async function show(feed: OpenFeed, { first, others }: News): Promise<void> {
  const rest = NOUNS.flatMap(([kind, noun]) => (others[kind] ? counted(others[kind], noun) : []));
  const lead = first.kind === 'new' ? `New crash: ${first.title}.` : `${first.title} ${first.text}.`;
  const message = inertText(lead) + (rest.length > 0 ? ` Also ${rest.join(', ')}.` : '');
  if (!(await vscode.window.showInformationMessage(message, 'Show Bucket'))) return;
  await vscode.commands.executeCommand('crashscene.showBucket', {
    feedId: feed.id,
    grouping: first.grouping,
    id: first.bucketId,
  });
}
