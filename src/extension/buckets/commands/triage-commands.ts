import * as vscode from 'vscode';
import type { Bucket, Triage, TriageChange } from '../../../model/bucket';
import { isVersion } from '../../../triage/versions';
import { counted } from '../../../triage/wording';
import { registerCommand } from '../../commands';
import { inertText } from '../../inert-text';
import { queryFor, type BucketRef, type BucketTarget } from '../bucket-ref';
import type { BucketService } from '../bucket-service';
import { pickBucket, targetsOf } from './pick';

const PLACEHOLDERS = { assignee: 'Assignee', hypothesis: 'Hypothesis', reason: 'Reason' };

export function registerTriageCommands(context: vscode.ExtensionContext, service: BucketService): void {
  const register = (name: string, ask: (bucket: Bucket) => Promise<TriageChange | undefined>): void =>
    registerCommand(context, name, async (...args: unknown[]) => {
      const targets = await targetsOf(service, args);
      const change = targets[0] && (await ask(targets[0].bucket));
      if (change) await changeEach(service, targets, change);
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
    for (const { ref, bucket } of await targetsOf(service, args)) {
      const { api } = await service.feed(ref.feedId);
      if ((await api.bucket(queryFor(ref, service.query), ref.id))?.merged.length === 0)
        void vscode.window.showInformationMessage(inertText(`Nothing was merged into ${bucket.title}.`));
      else await api.unmerge?.(ref.grouping, ref.id);
    }
  });
}

/** `seen` is the triage as it was when the user began. A field that someone has changed since is not replaced. */
export async function changeTriage(
  service: BucketService,
  ref: BucketRef,
  change: TriageChange,
  seen?: Triage,
): Promise<void> {
  const { api, label } = await service.feed(ref.feedId);
  if (!api.triage) throw new Error(`${label} is read-only.`);
  await api.triage(ref.grouping, ref.id, change, seen);
}

/** Triage may carry over from one bucket to the next, so only a single one is compared with what was seen. */
export function changeEach(
  service: BucketService,
  targets: BucketTarget[],
  change: TriageChange,
): Promise<void> {
  return service.batch(async () => {
    for (const { ref, bucket } of targets)
      await changeTriage(service, ref, change, targets.length === 1 ? bucket.triage : undefined);
  });
}

async function askFor(
  field: keyof typeof PLACEHOLDERS,
  prompt: string,
  value?: string,
): Promise<TriageChange | undefined> {
  const text = await vscode.window.showInputBox({
    prompt,
    placeHolder: PLACEHOLDERS[field],
    value,
    ignoreFocusOut: true,
  });
  return text === undefined ? undefined : { [field]: text.trim() };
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
    title: 'Fixed in',
    prompt: 'The first version with the fix. A crash in it or a later one is reported as a regression.',
    placeHolder: 'A version, such as 2.1.0',
    value: triage.fixedIn,
    ignoreFocusOut: true,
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
  const { api, label } = await service.feed(feedId);
  if (!api.merge) throw new Error(`${label} is read-only.`);
  const into =
    targets.length > 1
      ? first
      : await pickBucket(service, 'Merge it into which bucket?', { feedId, except: id });
  if (!into) return;
  const ids = targets.map(({ ref }) => ref.id).filter((other) => other !== into.ref.id);
  await api.merge(grouping, ids, into.ref.id);
  vscode.window.setStatusBarMessage(`Merged ${counted(ids.length + 1, 'bucket')}`, 5000);
  // Its page shows the result, and has the button that undoes it.
  await vscode.commands.executeCommand('crashscene.showBucket', into.ref, { preserveFocus: true });
}
