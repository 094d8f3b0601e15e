import { open } from 'node:fs/promises';
import * as vscode from 'vscode';

/**
 * On a first start, VS Code opens a file before it knows the editors of extensions, and so shows a dump as
 * "binary or unsupported". This opens such tabs again, in whichever editor the user's settings now choose.
 */
export async function reopenEarlyTabs(): Promise<void> {
  for (const { activeTab: tab, viewColumn } of vscode.window.tabGroups.all) {
    if (!(tab?.input instanceof vscode.TabInputText) || tab.isDirty) continue;
    const { uri } = tab.input;
    if (uri.scheme !== 'file' || !/\.m?dmp$/i.test(uri.path) || !(await startsAsMinidump(uri.fsPath)))
      continue;
    await vscode.window.tabGroups.close(tab, true);
    await vscode.commands.executeCommand('vscode.open', uri, { viewColumn, preview: false });
  }
}

/** A database export of the same name stays text. */
async function startsAsMinidump(path: string): Promise<boolean> {
  const file = await open(path);
  try {
    return (await file.read(Buffer.alloc(4), 0, 4, 0)).buffer.toString('latin1') === 'MDMP';
  } finally {
    await file.close();
  }
}
