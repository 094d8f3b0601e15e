// "Find Crash Dumps on This Machine": a list to pick from, or advice where there is nothing.
import path from 'node:path';
import * as vscode from 'vscode';
import type { FoundCrashFile } from '../../io/find-crash-files';
import { inertText } from '../inert-text';
import { WorkerClient } from '../workers/worker-client';
import type { FindDumpsApi } from './find-dumps.worker';

const MOST_LISTED = 1000;
const GROUP_FOLDER = {
  iconPath: new vscode.ThemeIcon('group-by-ref-type'),
  tooltip: "Group This Folder's Crashes",
};
const ADVICE: Partial<Record<NodeJS.Platform, string>> = {
  win32: 'Windows keeps the dumps of crashed programs once LocalDumps is turned on in the registry.',
  darwin: 'macOS writes a report some seconds after a program crashes.',
  linux: 'Linux keeps cores once systemd-coredump or apport is installed.',
};

interface DumpItem extends vscode.QuickPickItem {
  uri: vscode.Uri;
}

/** `nothing` is for a search that found no file. The user may also leave without a choice. */
type Outcome = { open: vscode.Uri } | { group: vscode.Uri } | 'nothing' | undefined;

export async function findCrashDumps(): Promise<void> {
  const outcome = await pickDump();
  if (outcome === undefined) return;
  if (outcome === 'nothing') void advise();
  else if ('open' in outcome) await vscode.commands.executeCommand('crashscene.openAsCrash', outcome.open);
  else await vscode.commands.executeCommand('crashscene.addCrashFolder', outcome.group);
}

async function pickDump(): Promise<Outcome> {
  const worker = new WorkerClient<FindDumpsApi>('find-dumps');
  const picker = vscode.window.createQuickPick<DumpItem>();
  picker.title = `Crash dumps on ${machineName()}`;
  picker.placeholder = 'Looking in the usual folders…';
  picker.matchOnDescription = picker.matchOnDetail = picker.busy = true;
  try {
    return await new Promise<Outcome>((resolve, reject) => {
      picker.onDidHide(() => resolve(undefined));
      picker.onDidAccept(() => picker.selectedItems[0] && resolve({ open: picker.selectedItems[0].uri }));
      picker.onDidTriggerItemButton(({ item }) => resolve({ group: vscode.Uri.joinPath(item.uri, '..') }));
      picker.show();
      worker.call('find', MOST_LISTED).then(({ newest, total }) => {
        if (total === 0) return resolve('nothing');
        const part = total > newest.length ? ` (the newest ${newest.length} of ${total})` : '';
        picker.placeholder = `Pick a crash to open. The newest come first${part}.`;
        picker.items = newest.map(itemOf);
        picker.busy = false;
      }, reject);
    });
  } finally {
    picker.dispose();
    worker.dispose();
  }
}

let timeFormat: Intl.DateTimeFormat | undefined;

function itemOf({ path: file, program, writer, modified }: FoundCrashFile): DumpItem {
  timeFormat ??= new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
  return {
    label: inertText(program ?? path.basename(file)),
    description: `${timeFormat.format(modified)} · ${writer}`,
    detail: inertText(file),
    buttons: [GROUP_FOLDER],
    uri: vscode.Uri.file(file),
  };
}

async function advise(): Promise<void> {
  const next = {
    'Open Crash File…': ['crashscene.openCrash'],
    'Open a Sample': ['crashscene.openSample'],
    'How to Get Dumps': ['crashscene.openManual', 'getting-dumps'],
  } as const;
  const choice = await vscode.window.showInformationMessage(
    `There is no crash dump in the usual folders of ${machineName()}. ${ADVICE[process.platform] ?? ''}`,
    ...(Object.keys(next) as (keyof typeof next)[]),
  );
  if (!choice) return;
  const [command, ...args] = next[choice];
  await vscode.commands.executeCommand(command, ...args);
}

/** The extension runs where the workspace is. */
function machineName(): string {
  return vscode.env.remoteName ? 'the remote machine' : 'this machine';
}
