import * as vscode from 'vscode';
import { baseName } from '../../model/paths';
import type { SourceBuild } from '../../model/source-build';
import type { SourceLocation, SourceMatch } from '../../sources/source-location';
import type { SourceMapping } from '../../sources/source-map';
import { showError } from '../commands';
import { SourceDrift, type FrameOpener } from '../drift/source-drift';
import { chosenPath, editorPath } from '../editor-path';
import { inertText } from '../inert-text';
import { configuredSourceMap, workspaceRoots } from '../settings';
import { SharedWorker } from '../workers/shared-worker';
import { FrameHighlight } from './frame-highlight';
import type { SourcesApi } from './sources.worker';

/** The format's version is in the key. */
const LEARNED_KEY = 'learnedSourceMap.v1';

interface OpenSourceOptions {
  /** The column of the view that the frame is in. The source opens next to it. */
  beside?: vscode.ViewColumn;
  preserveFocus?: boolean;
  /** A missing file gets a line in the status bar, not a notification. */
  quiet?: boolean;
  /** What is known of the build, by which the line is carried to today's file. */
  build?: SourceBuild | Promise<SourceBuild>;
}

/** Finds and opens the source of a frame, for every view that shows frames. */
export class SourceService implements vscode.Disposable {
  private readonly worker = new SharedWorker<SourcesApi>('sources');
  private readonly highlight = new FrameHighlight();
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly settingWatcher = vscode.workspace.onDidChangeConfiguration((event) => {
    if (event.affectsConfiguration('crashscene.sourceMap')) this.changed.fire();
  });
  /** Paths may now lead to other files. */
  readonly onDidChange = this.changed.event;
  readonly drift: SourceDrift;
  private readonly added: SourceMapping[] = [];

  constructor(private readonly memory: vscode.Memento) {
    this.drift = new SourceDrift(
      memory,
      () => this.learned.map(({ to }) => to),
      () => this.changed.fire(),
    );
  }

  /** Asks the user nothing. */
  async find(locations: SourceLocation[]): Promise<SourceMatch[]> {
    const learned = [...this.learned, ...this.added];
    const places = { roots: workspaceRoots(), configured: configuredSourceMap(), learned };
    const matches = await this.worker.call('find', locations, places);
    return matches.map((match) =>
      match.kind === 'found' ? { ...match, path: editorPath(match.path) } : match,
    );
  }

  /** For this window alone: where the sources are of a crash that comes with its own. */
  addMapping(mapping: SourceMapping): void {
    if (this.added.some(({ from, to }) => from === mapping.from && to === mapping.to)) return;
    this.added.push(mapping);
    this.changed.fire();
  }

  /** Whether a local file is in the workspace, or among the sources that came with a crash. */
  isOwnFile(path: string): boolean {
    return (
      vscode.workspace.getWorkspaceFolder(vscode.Uri.file(path)) !== undefined ||
      this.added.some(({ to }) => path.startsWith(editorPath(to)))
    );
  }

  /** Shows the line, highlighted. A tie asks once; a missing file offers "Locate…" without being waited for. */
  async open(location: SourceLocation, options: OpenSourceOptions = {}): Promise<void> {
    const [match] = await this.find([location]);
    if (match?.kind === 'found') return void (await this.show(match.path, location, options));
    if (match?.kind === 'tie') return this.adopt(await chooseAmong(match.paths, location), location, options);
    if (await this.show(undefined, location, options)) return;
    const message = `The source file ${inertText(location.file)} is not in the workspace.`;
    this.clearHighlight();
    if (options.quiet) return void vscode.window.setStatusBarMessage(message, 5000);
    void vscode.window
      .showWarningMessage(message, 'Locate…')
      .then((choice) => choice && this.locate(location, options))
      .then(undefined, showError);
  }

  /** Lets the user point at the file, and learns where its neighbours are. */
  async locate(location: SourceLocation, options: OpenSourceOptions = {}): Promise<void> {
    const [chosen] =
      (await vscode.window.showOpenDialog({
        title: `Locate ${inertText(baseName(location.file))}`,
        defaultUri: vscode.workspace.workspaceFolders?.[0]?.uri,
      })) ?? [];
    await this.adopt(chosen && chosenPath(chosen), location, options);
  }

  opener(location: SourceLocation, options: OpenSourceOptions): FrameOpener {
    return {
      reveal: (uri, place, highlight) => this.reveal(uri, place, options, highlight),
      locate: () => this.locate(location, options),
      quiet: options.quiet,
    };
  }

  async forgetChoices(): Promise<void> {
    await this.memory.update(LEARNED_KEY, undefined);
    await this.drift.forget();
    vscode.window.setStatusBarMessage('Forgot the chosen source files.', 10_000);
    this.changed.fire();
  }

  clearHighlight(): void {
    this.highlight.set(undefined);
  }

  dispose(): void {
    vscode.Disposable.from(
      this.worker,
      this.drift,
      this.highlight,
      this.changed,
      this.settingWatcher,
    ).dispose();
  }

  private get learned(): SourceMapping[] {
    return this.memory.get<SourceMapping[]>(LEARNED_KEY, []);
  }

  private async adopt(
    path: string | undefined,
    location: SourceLocation,
    options: OpenSourceOptions,
  ): Promise<void> {
    if (path === undefined) return;
    const added = await this.worker.call('learn', location, path);
    const kept = this.learned.filter(
      (old) => !added.some(({ from, to }) => from === old.from && to === old.to),
    );
    await this.memory.update(LEARNED_KEY, [...added, ...kept]);
    this.changed.fire();
    await this.show(path, location, options);
  }

  private show(
    path: string | undefined,
    location: SourceLocation,
    options: OpenSourceOptions,
  ): Promise<boolean> {
    return this.drift.open({ location, path, build: options.build ?? {} }, this.opener(location, options));
  }

  private async reveal(
    uri: vscode.Uri,
    { line, column }: SourceLocation,
    options: OpenSourceOptions,
    highlight: boolean,
  ): Promise<void> {
    const document = await vscode.workspace.openTextDocument(uri);
    const text = document.lineAt(Math.max(0, Math.min(line ?? 1, document.lineCount) - 1));
    const position = text.range.start.translate(
      0,
      column ? column - 1 : text.firstNonWhitespaceCharacterIndex,
    );
    const editor = await vscode.window.showTextDocument(document, {
      viewColumn: columnBeside(options.beside),
      preserveFocus: options.preserveFocus,
      preview: true,
      selection: line ? new vscode.Range(position, position) : undefined,
    });
    const exists = line !== undefined && line >= 1 && line <= document.lineCount;
    this.highlight.set(exists && highlight ? new vscode.Location(document.uri, position) : undefined);
    if (exists) editor.revealRange(text.range, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    else if (line) {
      const name = inertText(baseName(uri.path));
      void vscode.window.showWarningMessage(
        `${name} has no line ${line}: it is not the version that was built.`,
      );
    }
  }
}

async function chooseAmong(paths: string[], location: SourceLocation): Promise<string | undefined> {
  const items = paths.map((path) => ({ label: inertText(vscode.workspace.asRelativePath(path)), path }));
  const chosen = await vscode.window.showQuickPick(items, {
    title: `Which file is ${inertText(location.file)}?`,
    placeHolder: 'Several files fit equally well. Your choice is remembered.',
  });
  return chosen?.path;
}

/** An existing neighbour where there is one, so that stepping through frames opens no further groups. */
function columnBeside(column: vscode.ViewColumn | undefined): vscode.ViewColumn {
  if (column === undefined) return vscode.ViewColumn.Beside;
  const isLast = Number(column) === vscode.window.tabGroups.all.length;
  return isLast && column !== vscode.ViewColumn.One ? column - 1 : column + 1;
}
