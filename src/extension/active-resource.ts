import * as vscode from 'vscode';

/** The file of the active editor, whether or not that is a text editor. */
export function activeResource(): vscode.Uri | undefined {
  return (
    vscode.window.activeTextEditor?.document.uri ??
    resourceOf(vscode.window.tabGroups.activeTabGroup.activeTab)
  );
}

export function resourceOf(tab: vscode.Tab | undefined): vscode.Uri | undefined {
  const input = tab?.input;
  return input instanceof vscode.TabInputText || input instanceof vscode.TabInputCustom
    ? input.uri
    : undefined;
}
