import path from 'node:path';
import * as vscode from 'vscode';
import type { RemoteSources } from '../remote/remote-sources';
import { configuredSymbolPaths, proxySettings, workspaceRoots } from '../settings';
import type { SymbolOptions } from './crash-api';

/** The format's version is in the key. */
const CHOICES_KEY = 'symbolChoices.v1';

interface Choices {
  /** Matching files, and folders, that the user located. */
  located: string[];
  forced: Record<string, string>;
}

/** Where open crashes look for symbols: the settings, and what the user chose in this workspace. */
export class SymbolChoices implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly subscriptions = [
    vscode.workspace.onDidChangeConfiguration((event) => {
      if (['crashscene.symbolPaths', 'http'].some((name) => event.affectsConfiguration(name)))
        this.changed.fire();
    }),
    vscode.workspace.onDidChangeWorkspaceFolders(() => this.changed.fire()),
    vscode.workspace.onDidGrantWorkspaceTrust(() => this.changed.fire()),
  ];
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly memory: vscode.Memento,
    private readonly remotes: RemoteSources,
  ) {
    this.subscriptions.push(remotes.onDidChangeSymbols(() => this.changed.fire()));
  }

  /** The folders, files and servers that are searched for any crash. */
  get places(): string[] {
    return [
      ...workspaceRoots(),
      ...this.choices.located,
      ...configuredSymbolPaths(),
      ...this.remotes.symbolPlaces,
    ];
  }

  optionsFor(crashFile: vscode.Uri): SymbolOptions {
    const { located, forced } = this.choices;
    return {
      roots: workspaceRoots(),
      places: this.places,
      // The other modules of a build usually lie beside a located one.
      nearby: [...(crashFile.scheme === 'file' ? [crashFile.fsPath] : []), ...located].map((file) =>
        path.dirname(file),
      ),
      forced,
      network: proxySettings(),
    };
  }

  addLocated(file: string): Promise<void> {
    return this.store({ located: [file, ...this.choices.located.filter((other) => other !== file)] });
  }

  /** Without `file`, the module goes back to matching by id. */
  force(moduleKey: string, file: string | undefined): Promise<void> {
    const others = Object.entries(this.choices.forced).filter(([key]) => key !== moduleKey);
    return this.store({
      forced: Object.fromEntries(file === undefined ? others : [...others, [moduleKey, file]]),
    });
  }

  /** Goes into the user's settings, where it can be seen and removed. */
  async addServer(url: string): Promise<void> {
    const settings = vscode.workspace.getConfiguration('crashscene');
    const own = settings.inspect<string[]>('symbolPaths')?.globalValue ?? [];
    await settings.update('symbolPaths', [...new Set([own, url].flat())], vscode.ConfigurationTarget.Global);
  }

  async forget(): Promise<void> {
    await this.store({ located: [], forced: {} });
    vscode.window.setStatusBarMessage('Forgot the chosen symbol files.', 10_000);
  }

  dispose(): void {
    vscode.Disposable.from(this.changed, ...this.subscriptions).dispose();
  }

  private get choices(): Choices {
    return this.memory.get<Choices>(CHOICES_KEY, { located: [], forced: {} });
  }

  private async store(change: Partial<Choices>): Promise<void> {
    await this.memory.update(CHOICES_KEY, { ...this.choices, ...change });
    this.changed.fire();
  }
}
