import * as vscode from 'vscode';

/** A local path as VS Code spells it. On Windows that is `c:\a`, where a PDB has `C:\a` and git `C:/a`. */
export function editorPath(path: string): string {
  return vscode.Uri.file(path).fsPath;
}

/** The path of what a dialog gave. In a remote window, "Show Local" gives a file that this host cannot reach. */
export function chosenPath(uri: vscode.Uri): string {
  if (uri.scheme === 'file') return uri.fsPath;
  throw new Error('Crashscene runs on the machine that has the workspace. Choose a place on that machine.');
}
