// What a new user needs first: a crash to look at, and the manual.
import * as vscode from 'vscode';
import { resourceOf } from '../active-resource';
import { registerCommand } from '../commands';
import type { Services } from '../services';
import { findCrashDumps } from './find-dumps';
import { openManual } from './manual';

const SAMPLE_BUILD_FOLDER = '/srv/demo';

export function registerFirstRun({ context, sources }: Services): void {
  const sample = vscode.Uri.joinPath(context.extensionUri, 'media/sample');
  const dump = vscode.Uri.joinPath(sample, 'crash.dmp');
  // The sample's symbols are found beside it, but its source is in no workspace.
  const mapSource = (): void => sources.addMapping({ from: SAMPLE_BUILD_FOLDER, to: sample.fsPath });
  const restored = vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs.map(resourceOf));
  if (restored.some((uri) => uri?.fsPath === dump.fsPath)) mapSource();

  registerCommand(context, 'openSample', () => {
    mapSource();
    return vscode.commands.executeCommand('crashscene.openAsCrash', dump);
  });
  registerCommand(context, 'findCrashDumps', findCrashDumps);
  registerCommand(context, 'openWalkthrough', () =>
    vscode.commands.executeCommand('workbench.action.openWalkthrough', `${context.extension.id}#start`),
  );
  registerCommand(context, 'openManual', (page?: unknown) =>
    openManual(vscode.Uri.joinPath(context.extensionUri, 'docs'), page),
  );
}
