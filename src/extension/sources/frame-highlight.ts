import * as vscode from 'vscode';

/** Marks the line of the frame that was opened last, as the debugger marks its own. */
export class FrameHighlight implements vscode.Disposable {
  private readonly decoration = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor('editor.stackFrameHighlightBackground'),
    borderColor: new vscode.ThemeColor('contrastActiveBorder'),
    borderStyle: 'dashed',
    borderWidth: '1px 0',
    overviewRulerColor: new vscode.ThemeColor('debugIcon.breakpointCurrentStackframeForeground'),
    overviewRulerLane: vscode.OverviewRulerLane.Full,
  });
  private readonly subscriptions = [
    vscode.window.onDidChangeVisibleTextEditors(() => this.paint()),
    vscode.window.onDidChangeActiveTextEditor(() => this.paint()),
    // Once lines move, the number no longer means the frame's line.
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      const movesLines = contentChanges.some(({ range, text }) => !range.isSingleLine || text.includes('\n'));
      if (movesLines && this.isIn(document)) this.set(undefined);
    }),
  ];
  private location?: vscode.Location;

  set(location: vscode.Location | undefined): void {
    this.location = location;
    this.paint();
  }

  dispose(): void {
    vscode.Disposable.from(this.decoration, ...this.subscriptions).dispose();
  }

  private isIn(document: vscode.TextDocument | undefined): boolean {
    return document !== undefined && document.uri.toString() === this.location?.uri.toString();
  }

  private paint(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      editor.setDecorations(
        this.decoration,
        this.location && this.isIn(editor.document) ? [this.location.range] : [],
      );
    }
    const shown = this.isIn(vscode.window.activeTextEditor?.document);
    void vscode.commands.executeCommand('setContext', 'crashscene.frameInEditor', shown);
  }
}
