// Tells of new buckets, spikes and regressions: each once, and all that a load brings in one message.
import * as vscode from 'vscode';
import type { Alert } from '../../triage/alerts';
import { counted } from '../../triage/wording';
import { inertText } from '../inert-text';
import type { BucketService, OpenFeed } from './bucket-service';

const REMEMBERED_ALERTS = 20_000;
const NOUNS = { regression: 'regression', spike: 'spike', new: 'new bucket' };

export async function announceAlerts(service: BucketService): Promise<void> {
  for (const feed of (await service.workspace()).feeds) {
    // A load that fails shows its cause in the tree.
    const alerts = await feed.api.alerts?.().catch(() => undefined);
    if (!alerts) continue;
    const byFeed = service.saved.get('alerts');
    const shown = new Set(byFeed[feed.id]);
    const unseen = alerts.slice(0, REMEMBERED_ALERTS / 2).filter(({ key }) => !shown.has(key));
    if (byFeed[feed.id] && unseen.length === 0) continue;
    const keys = [...shown, ...unseen.map(({ key }) => key)].slice(-REMEMBERED_ALERTS);
    service.saved.set('alerts', { ...byFeed, [feed.id]: keys });
    // At the first load every bucket is new to the user, which is no news.
    const news = byFeed[feed.id] ? unseen : unseen.filter(({ kind }) => kind !== 'new');
    if (vscode.workspace.getConfiguration('crashscene').get('buckets.notifications', true))
      void show(feed, news);
  }
}

async function show(feed: OpenFeed, alerts: Alert[]): Promise<void> {
  const [first, ...rest] = alerts;
  if (!first) return;
  const others = Object.entries(NOUNS).flatMap(([kind, noun]) => {
    const count = rest.filter((alert) => alert.kind === kind).length;
    return count > 0 ? counted(count, noun) : [];
  });
  const lead = first.kind === 'new' ? `New crash: ${first.title}.` : `${first.title} ${first.text}.`;
  const message = inertText(lead) + (others.length > 0 ? ` Also ${others.join(', ')}.` : '');
  if (!(await vscode.window.showInformationMessage(message, 'Show'))) return;
  await vscode.commands.executeCommand('crashscene.showBucket', {
    feedId: feed.id,
    grouping: first.grouping,
    id: first.bucketId,
  });
}
