import * as vscode from 'vscode';
import { inertText } from '../inert-text';
import type { Caller } from '../protocol';
import type { CrashEngineApi } from './crash-api';
import type { SymbolChoices } from './symbol-choices';

/** Lets the user point at a module's symbols. A file from another build is used only after a warning. */
export async function locateSymbols(
  engine: Pick<Caller<CrashEngineApi>, 'call'>,
  choices: SymbolChoices,
  moduleIndex: number,
): Promise<void> {
  const { name, key } = await engine.call('moduleAt', moduleIndex);
  const [chosen] =
    (await vscode.window.showOpenDialog({
      title: `Locate symbols for ${inertText(name)}`,
      defaultUri: vscode.workspace.workspaceFolders?.[0]?.uri,
      canSelectFiles: true,
      // A dSYM is a folder. On the other systems a dialog that takes folders takes no files.
      canSelectFolders: process.platform === 'darwin',
    })) ?? [];
  if (!chosen) return;
  const isFolder = (await vscode.workspace.fs.stat(chosen)).type & vscode.FileType.Directory;
  const problem = isFolder ? undefined : await engine.call('checkSymbolFile', moduleIndex, chosen.fsPath);
  if (problem?.kind === 'damaged') throw new Error(problem.text);
  if (!problem) {
    await choices.force(key, undefined);
    return choices.addLocated(chosen.fsPath);
  }
  const answer = await vscode.window.showWarningMessage(
    `These symbols do not match ${inertText(name)}.`,
    { modal: true, detail: inertText(problem.text, 1000) },
    'Use Anyway',
  );
  if (answer) await choices.force(key, chosen.fsPath);
}
