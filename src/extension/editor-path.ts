import * as vscode from 'vscode';

/** A local path as VS Code spells it. On Windows that is `c:\a`, where a PDB has `C:\a` and git `C:/a`. */
export function editorPath(path: string): string {
  return vscode.Uri.file(path).fsPath;
}
