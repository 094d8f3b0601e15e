import * as vscode from 'vscode';
import type { CommitView, DriftView } from './drift-view';

/** Says at the end of the frame's line where it was in the build, and who touched it last. */
export class LineNote implements vscode.Disposable {
  private readonly decoration = vscode.window.createTextEditorDecorationType({
    after: { margin: '0 0 0 2em', fontStyle: 'italic' },
  });
  private readonly subscriptions = [
    vscode.window.onDidChangeVisibleTextEditors(() => this.paint()),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0 && document.uri.toString() === this.shown?.uri) this.clear();
    }),
  ];
  private shown?: { uri: string; line: number; view: DriftView; commit?: CommitView };

  /** The commit is added when it arrives, since git may take seconds to find it. */
  show(uri: vscode.Uri, line: number, view: DriftView, commit: Promise<CommitView | undefined>): void {
    const shown = (this.shown = { uri: uri.toString(), line, view });
    this.paint();
    void commit.then((found) => {
      Object.assign(shown, { commit: found });
      this.paint();
    });
  }

  clear(): void {
    this.shown = undefined;
    this.paint();
  }

  dispose(): void {
    vscode.Disposable.from(this.decoration, ...this.subscriptions).dispose();
  }

  private paint(): void {
    for (const editor of vscode.window.visibleTextEditors)
      editor.setDecorations(this.decoration, this.decorationsIn(editor.document));
  }

  private decorationsIn(document: vscode.TextDocument): vscode.DecorationOptions[] {
    if (this.shown?.uri !== document.uri.toString() || this.shown.line > document.lineCount) return [];
    const { line, view, commit } = this.shown;
    const touched = commit && `${commit.author}, ${commit.age}: ${commit.subject}`;
    const contentText = [view.note, touched].filter(Boolean).join(' · ');
    if (!contentText) return [];
    const hoverMessage = [view.note, view.note && view.basis, touched && `${commit.id} ${touched}`].flatMap(
      (text) => (text ? [new vscode.MarkdownString().appendText(text)] : []),
    );
    const color = new vscode.ThemeColor(
      view.isWarning ? 'editorWarning.foreground' : 'editorCodeLens.foreground',
    );
    const { end } = document.lineAt(line - 1).range;
    return [
      { range: new vscode.Range(end, end), hoverMessage, renderOptions: { after: { contentText, color } } },
    ];
  }
}
