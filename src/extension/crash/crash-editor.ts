import { stat } from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';
import { messageOf } from '../../io/errors';
import { printableLine } from '../../model/printable';
import type { SourceBuild } from '../../model/source-build';
import type { SourceLocation } from '../../sources/source-location';
import { log } from '../log';
import { Page } from '../pages/page';
import { answer, failureOf, type Failure, type Request } from '../protocol';
import type { SourceService } from '../sources/source-service';
import { WorkerClient } from '../workers/worker-client';
import type { CrashEngineApi, CrashEngineEvent, CrashHostApi } from './crash-api';
import type { CrashPageApi, CrashPageEvent, EditorState, ReportFormat, StepDirection } from './crash-api';
import { inputOf } from './crash-input';
import type { MemoryFiles } from './memory-files';
import { isWorkspaceSource } from './own-frame';
import { pageHandlers } from './page-handlers';
import { RecheckTimer } from './recheck-timer';
import type { SymbolChoices } from './symbol-choices';

/** The worker gets this long to remove its temporary files and free its memory before it is stopped. */
const CLOSE_MILLISECONDS = 1000;

type Engine = WorkerClient<CrashEngineApi, CrashEngineEvent>;

export interface EditorServices {
  extensionUri: vscode.Uri;
  sources: SourceService;
  symbols: SymbolChoices;
  files: MemoryFiles;
}

/** One tab: it joins a page to a worker, and holds no more of the crash than the overview. */
export class CrashEditor implements vscode.Disposable {
  state: EditorState;
  engine = this.startEngine();
  /** The key of the frame that stepping starts from. */
  selectedFrame?: string;
  private readonly page: Page<CrashPageApi, CrashPageEvent>;
  private readonly subscriptions: vscode.Disposable[];
  private loading: Promise<void>;
  private stamp?: string;

  constructor(
    readonly uri: vscode.Uri,
    readonly panel: vscode.WebviewPanel,
    readonly services: EditorServices,
    private readonly onChange: () => void,
  ) {
    this.state = { name: printableLine(path.posix.basename(uri.path)) };
    this.page = new Page(panel.webview, services.extensionUri, 'crash', pageHandlers(this));
    this.subscriptions = [
      this.page,
      new RecheckTimer(panel, () => this.recheck()),
      services.sources.onDidChange(() => this.page.emit({ type: 'sourcesChanged' })),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.setState(this.state)),
      services.symbols.onDidChange(() => void this.updateSymbols()),
    ];
    this.loading = this.load(0);
    // Starts that worker too, which the diagnosis will soon ask.
    services.sources.find([]).catch(() => {});
  }

  reload(): Promise<void> {
    stopEngine(this.engine);
    this.engine = this.startEngine();
    const crashIndex = this.state.overview?.crashIndex ?? 0;
    this.setState({ name: this.state.name });
    return (this.loading = this.load(crashIndex));
  }

  async selectCrash(index: number): Promise<void> {
    await this.loading;
    this.selectedFrame = undefined;
    if (!this.state.failure) await this.engine.call('selectCrash', index);
  }

  async step(direction: StepDirection): Promise<void> {
    const from = this.selectedFrame ?? this.state.overview?.ownCandidates[0]?.key;
    const next = from && (await this.engine.call('step', from, direction));
    if (!next) return void vscode.window.setStatusBarMessage(`This frame has no ${direction}.`, 3000);
    this.selectedFrame = next.key;
    this.page.emit({ type: 'revealFrame', key: next.key });
    if (!next.source) return;
    await this.services.sources.open(next.source, {
      ...this.openOptions(next.source),
      preserveFocus: this.panel.active,
      quiet: true,
    });
  }

  openOptions(source: SourceLocation): { beside?: vscode.ViewColumn; build: Promise<SourceBuild> } {
    return { beside: this.panel.viewColumn, build: this.engine.call('buildOf', source).catch(() => ({})) };
  }

  async copyReport(format: ReportFormat, allThreads = false): Promise<void> {
    await vscode.env.clipboard.writeText(await this.engine.call('report', format, allThreads));
    vscode.window.setStatusBarMessage(
      `Copied the crash as ${format === 'text' ? 'text' : 'Markdown'}.`,
      3000,
    );
  }

  async openAsText(): Promise<void> {
    const line = (this.state.overview?.firstLine ?? 1) - 1;
    const selection = new vscode.Range(line, 0, line, 0);
    await vscode.commands.executeCommand('vscode.openWith', this.uri, 'default', {
      viewColumn: this.panel.viewColumn,
      selection,
    });
    const document = vscode.window.activeTextEditor?.document;
    const isPlain =
      document?.uri.toString() === this.uri.toString() && ['plaintext', 'log'].includes(document.languageId);
    if (isPlain && this.state.overview) await vscode.languages.setTextDocumentLanguage(document, 'crash-log');
  }

  focusFilter(): void {
    this.page.emit({ type: 'focusFilter' });
  }

  dispose(): void {
    vscode.Disposable.from(...this.subscriptions).dispose();
    stopEngine(this.engine);
  }

  private startEngine(): Engine {
    const engine: Engine = new WorkerClient('crash', (failure) => {
      if (engine === this.engine) this.fail(failure);
    });
    engine.onEvent((event) => {
      if (engine !== this.engine) return;
      if ('request' in event) return this.answerEngine(event.request);
      if ('overview' in event) return this.setState({ ...this.state, overview: event.overview });
      this.state = { ...this.state, progress: event.progress };
      this.page.emit({ type: 'progress', progress: event.progress });
    });
    return engine;
  }

  private answerEngine(request: Request): void {
    const { engine } = this;
    const handlers = { isWorkspaceFile: (file: string) => isWorkspaceSource(this.services.sources, file) };
    // It fails only once the engine has stopped.
    answer<CrashHostApi>(handlers, request)
      .then((reply) => engine.call('receive', reply))
      .catch(() => {});
  }

  private async load(crashIndex: number): Promise<void> {
    const { engine, uri } = this;
    const start = performance.now();
    try {
      this.stamp = await stampOf(uri);
      await engine.call('open', await inputOf(uri), this.services.symbols.optionsFor(uri), crashIndex);
      log.info(`Opened ${uri.fsPath} in ${Math.round(performance.now() - start)} ms`);
    } catch (error) {
      if (engine !== this.engine) return;
      log.error(`${uri.fsPath} was not opened: ${messageOf(error)}`);
      this.fail(failureOf(error));
      stopEngine(engine);
    }
  }

  private async updateSymbols(): Promise<void> {
    await this.loading;
    // It fails only for a file that could not be read, which needs no symbols.
    await this.engine.call('useSymbols', this.services.symbols.optionsFor(this.uri)).catch(() => {});
  }

  private async recheck(): Promise<void> {
    const { overview, failure, stale } = this.state;
    const stamp = await stampOf(this.uri);
    if (stamp !== undefined && stamp !== this.stamp) {
      // A file that was still being written is simply read again; a crash on screen is not taken away.
      if (failure) return this.reload();
      if (overview && !stale) this.setState({ ...this.state, stale: true });
    }
    if (overview) await this.engine.call('refreshSymbols');
  }

  private fail({ kind, message, reason }: Failure): void {
    const failure = { kind, message: printableLine(message), reason: reason && printableLine(reason) };
    this.setState({ name: this.state.name, failure });
  }

  private setState(state: EditorState): void {
    this.state = { ...state, restricted: !vscode.workspace.isTrusted };
    this.page.emit({ type: 'state', state: this.state });
    this.onChange();
  }
}

function stopEngine(engine: Engine): void {
  const stop = (): void => engine.dispose();
  engine.call('close').then(stop, stop);
  setTimeout(stop, CLOSE_MILLISECONDS);
}

async function stampOf(uri: vscode.Uri): Promise<string | undefined> {
  const info = uri.scheme === 'file' ? await stat(uri.fsPath).catch(() => undefined) : undefined;
  return info && `${info.size}|${info.mtimeMs}`;
}
