import os from 'node:os';
import path from 'node:path';
import * as vscode from 'vscode';
import type { ExportReport } from '../../analysis/sharing/export-file';
import { printableLine } from '../../model/printable';
import { registerCommand } from '../commands';
import type { CrashEditors } from '../crash/crash-editors';
import { inputOf } from '../crash/crash-input';
import { chosenPath } from '../editor-path';
import { inertText } from '../inert-text';
import { log } from '../log';
import type { Services } from '../services';
import { WorkerClient } from '../workers/worker-client';
import type { SharingApi } from './sharing.worker';

type Annotations = ReturnType<SharingApi['open']>;
/** Asks what it needs to know, and gives the work to do on the chosen file; nothing if the user backs out. */
type Plan = (
  engine: WorkerClient<SharingApi>,
  annotations: Annotations,
) => Promise<((target: string) => Promise<ExportReport>) | undefined>;

export function registerSharing({ context, symbols }: Services, editors: CrashEditors): void {
  const run = async (title: string, ending: string, plan: Plan): Promise<void> => {
    const { uri, state } = editors.current;
    const engine = new WorkerClient<SharingApi>('sharing');
    try {
      const annotations = await engine.call(
        'open',
        await inputOf(uri),
        symbols.optionsFor(uri),
        state.overview?.crashIndex ?? 0,
      );
      const save = await plan(engine, annotations);
      const target =
        save && (await vscode.window.showSaveDialog({ title, defaultUri: suggestedTarget(uri, ending) }));
      if (!target) return;
      const progress = { location: vscode.ProgressLocation.Notification, title };
      const { summary, details } = await vscode.window.withProgress(progress, () => save(chosenPath(target)));
      log.info(summary);
      void vscode.window.showInformationMessage(inertText(summary, 1000), {
        modal: true,
        detail: details.map(printableLine).join('\n'),
      });
    } finally {
      engine.dispose();
    }
  };

  registerCommand(context, 'exportSanitizedDump', () =>
    run('Export Sanitized Dump', '.sanitized.dmp', async (engine, annotations) => {
      const kept = await chooseAnnotations(annotations);
      return kept && ((target) => engine.call('saveSanitized', target, kept));
    }),
  );
  registerCommand(context, 'exportCore', () =>
    run('Export as Core File', '.core', (engine) =>
      Promise.resolve((target) => engine.call('saveCore', target)),
    ),
  );
}

async function chooseAnnotations(annotations: Annotations): Promise<string[] | undefined> {
  if (annotations.length === 0) return [];
  const items = annotations.map(({ name, value, isSafe }) => ({
    name,
    label: inertText(name),
    description: inertText(value),
    picked: isSafe,
  }));
  const title = 'Which annotations may stay in the dump?';
  const chosen = await vscode.window.showQuickPick(items, { title, canPickMany: true, ignoreFocusOut: true });
  return chosen?.map(({ name }) => name);
}

function suggestedTarget(crashFile: vscode.Uri, ending: string): vscode.Uri {
  const folder = crashFile.scheme === 'file' ? path.dirname(crashFile.fsPath) : os.homedir();
  return vscode.Uri.file(path.join(folder, path.posix.parse(crashFile.path).name + ending));
}
