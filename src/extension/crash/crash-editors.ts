import * as vscode from 'vscode';
import { CrashEditor, type EditorServices } from './crash-editor';

export const CRASH_EDITOR = 'crashscene.crash';

/** The custom editor's provider. It also knows which crash a command means. */
export class CrashEditors implements vscode.CustomReadonlyEditorProvider {
  /** The one that was active last comes last. */
  private readonly editors = new Set<CrashEditor>();
  private announced?: string;

  constructor(private readonly services: EditorServices) {}

  /** The crash that was active last: stepping goes on while its source has the focus. */
  get current(): CrashEditor {
    const editor = [...this.editors].at(-1);
    if (!editor) throw new Error('No crash is open. Open a dump or a log, and try again.');
    return editor;
  }

  editorOf(uri: vscode.Uri): CrashEditor | undefined {
    return [...this.editors].find((editor) => editor.uri.toString() === uri.toString());
  }

  openCustomDocument(uri: vscode.Uri): vscode.CustomDocument {
    return { uri, dispose() {} };
  }

  resolveCustomEditor({ uri }: vscode.CustomDocument, panel: vscode.WebviewPanel): void {
    const editor = new CrashEditor(uri, panel, this.services, () => this.announce());
    const update = (isOpen: boolean): void => {
      const wasCurrent = this.editors.size > 0 && this.current === editor;
      this.editors.delete(editor);
      if (isOpen) this.editors.add(editor);
      else if (wasCurrent) this.services.sources.clearHighlight();
      this.announce();
    };
    update(true);
    panel.onDidChangeViewState(() => panel.active && update(true));
    panel.onDidDispose(() => {
      update(false);
      editor.dispose();
    });
  }

  /** Reads the open logs again, since the team's templates decide how they are read. */
  reloadLogs(): void {
    for (const editor of this.editors) {
      if (editor.state.failure ?? editor.state.overview?.firstLine) void editor.reload();
    }
  }

  /** Tells the menus what the current crash is, so that they offer only what applies. */
  private announce(): void {
    const kind = [...this.editors].at(-1)?.state.overview?.kind;
    if (kind === this.announced) return;
    this.announced = kind;
    void vscode.commands.executeCommand('setContext', 'crashscene.crashIsOpen', kind !== undefined);
    void vscode.commands.executeCommand('setContext', 'crashscene.crashKind', kind);
  }
}
