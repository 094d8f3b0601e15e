import * as vscode from 'vscode';
import { shortHash } from '../../io/hash';
import { baseName, safeFileName } from '../../model/paths';

const SCHEME = 'crashscene-source';

/** Read-only documents: files as they were built, and commits. They are never written to disk. */
export class PastDocuments implements vscode.Disposable {
  private readonly texts = new Map<string, string>();
  private readonly subscriptions = [
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      provideTextDocumentContent: ({ query }) =>
        this.texts.get(query) ?? 'This version was kept in memory only. Open it again from the crash.',
    }),
  ];

  /** The label goes before the name's ending, by which VS Code chooses the language. */
  async add(file: string, label: string, text: string): Promise<vscode.Uri> {
    const name = safeFileName(baseName(file)).replace(
      /(?:\.[^.]*)?$/,
      (ending) => ` (${label.replace(/[\\/]/g, '-')})${ending}`,
    );
    const uri = vscode.Uri.from({
      scheme: SCHEME,
      path: `/${name}`,
      query: shortHash(`${process.pid}${text}`),
    });
    const open = new Set(vscode.workspace.textDocuments.map((document) => document.uri.query));
    for (const key of this.texts.keys()) if (!open.has(key)) this.texts.delete(key);
    this.texts.set(uri.query, text);
    await vscode.workspace.openTextDocument(uri);
    return uri;
  }

  dispose(): void {
    vscode.Disposable.from(...this.subscriptions).dispose();
  }
}
