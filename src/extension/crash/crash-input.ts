import path from 'node:path';
import * as vscode from 'vscode';
import type { CrashInput } from './crash-api';

/** A local file is read by offset in a worker. Any other must come through VS Code, whole. */
export async function inputOf(uri: vscode.Uri): Promise<CrashInput> {
  const name = path.posix.basename(uri.path);
  const text = unsavedText(uri);
  if (text !== undefined) return { name, bytes: Buffer.from(text) };
  return uri.scheme === 'file'
    ? { path: uri.fsPath }
    : { name, bytes: await vscode.workspace.fs.readFile(uri) };
}

/** The text of an open document that no file holds: it is edited, untitled, or an Output channel. */
export function unsavedText(uri: vscode.Uri): string | undefined {
  const document = vscode.workspace.textDocuments.find((each) => each.uri.toString() === uri.toString());
  const hasFile = vscode.workspace.fs.isWritableFileSystem(uri.scheme) !== undefined;
  return document && (document.isDirty || !hasFile) ? document.getText() : undefined;
}
