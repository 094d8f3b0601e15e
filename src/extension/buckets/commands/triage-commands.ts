import * as vscode from 'vscode';
import type { Bucket, TriageChange } from '../../../model/bucket';
import { isVersion } from '../../../triage/versions';
import { registerCommand } from '../../commands';
import type { BucketRef } from '../bucket-ref';
import type { BucketService } from '../bucket-service';
import { pickBucket, targetsOf } from './pick';

export function registerTriageCommands(context: vscode.ExtensionContext, service: BucketService): void {
  const register = (name: string, ask: (bucket: Bucket) => Promise<TriageChange | undefined>): void =>
    registerCommand(context, name, async (...args: unknown[]) => {
      const targets = await targetsOf(service, args);
      const change = targets[0] && (await ask(targets[0].bucket));
      if (change) for (const { ref } of targets) await changeTriage(service, ref, change);
    });
  register('setBucketStatus', askForStatus);
  register('assignBucket', ({ triage }) =>
    askFor('assignee', 'Who works on it? Leave it empty for nobody.', triage.assignee),
  );
  register('editBucketHypothesis', ({ triage }) =>
    askFor('hypothesis', 'What do you suspect?', triage.hypothesis),
  );
  registerCommand(context, 'mergeBuckets', (...args: unknown[]) => merge(service, args));
  registerCommand(context, 'unmergeBuckets', async (...args: unknown[]) => {
    for (const { ref } of await targetsOf(service, args))
      await (await service.feed(ref.feedId)).unmerge?.(ref.grouping, ref.id);
  });
  registerCommand(context, 'openTriageFile', (path: string) =>
    vscode.window.showTextDocument(vscode.Uri.file(path)),
  );
}

export async function changeTriage(
  service: BucketService,
  ref: BucketRef,
  change: TriageChange,
): Promise<void> {
  const feed = await service.feed(ref.feedId);
  if (!feed.triage) throw new Error('This source is read-only.');
  await feed.triage(ref.grouping, ref.id, change);
}

async function askFor(
  field: 'assignee' | 'hypothesis' | 'reason',
  prompt: string,
  value?: string,
): Promise<TriageChange | undefined> {
  const text = await vscode.window.showInputBox({ prompt, value, ignoreFocusOut: true });
  return text === undefined ? undefined : { [field]: text };
}

async function askForStatus({ triage }: Bucket): Promise<TriageChange | undefined> {
  const picks = [
    { label: 'New', status: 'new' },
    { label: 'Investigating', status: 'investigating' },
    { label: 'Fix shipped…', status: 'fix-shipped' },
    { label: "Won't fix…", status: 'wont-fix' },
  ] as const;
  const items = picks.map((pick) => ({
    ...pick,
    description: pick.status === triage.status ? 'current' : undefined,
  }));
  const status = (await vscode.window.showQuickPick(items, { placeHolder: 'Status' }))?.status;
  if (status === 'wont-fix') {
    const reason = await askFor('reason', 'Why will it not be fixed?', triage.reason);
    return reason && { status, ...reason };
  }
  if (status !== 'fix-shipped') return status && { status };
  const fixedIn = await vscode.window.showInputBox({
    prompt: 'The first version with the fix. A crash in it or a later one is reported as a regression.',
    placeHolder: 'A version, such as 2.1.0',
    value: triage.fixedIn,
    validateInput: (text) => (isVersion(text) ? undefined : 'Give a version, such as 2.1.0.'),
  });
  return fixedIn === undefined ? undefined : { status, fixedIn };
}

/** Several selected buckets go into the largest. For one, the user picks where it goes. */
async function merge(service: BucketService, args: unknown[]): Promise<void> {
  const targets = (await targetsOf(service, args)).sort((a, b) => b.bucket.count - a.bucket.count);
  const [first] = targets;
  if (!first) return;
  const { feedId, grouping, id } = first.ref;
  if (targets.some(({ ref }) => ref.feedId !== feedId))
    throw new Error('Only buckets of one source can be merged.');
  const into =
    targets.length > 1
      ? first
      : await pickBucket(service, 'Merge it into which bucket?', { feedId, except: [id] });
  const feed = await service.feed(feedId);
  if (!feed.merge) throw new Error('The buckets of this source cannot be merged.');
  if (!into) return;
  await feed.merge(
    grouping,
    targets.map(({ ref }) => ref.id),
    into.ref.id,
  );
  // Its page shows the result, and has the button that undoes it.
  await vscode.commands.executeCommand('crashscene.showBucket', into.ref, { preserveFocus: true });
}
