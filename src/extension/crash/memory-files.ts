import * as vscode from 'vscode';
import { baseName, safeFileName } from '../../model/paths';
import { resourceOf } from '../active-resource';

const MEMORY_SCHEME = 'crashscene';
/** The format's version is in the key. */
const LASTING_KEY = 'pastedTraces.v1';
const LONGEST_LASTING_TEXT = 256 * 1024;

/** Read-only files that no folder holds: pasted traces, and attachments for VS Code's own viewers. */
export class MemoryFiles implements vscode.FileSystemProvider, vscode.Disposable {
  private readonly files = new Map<string, { bytes: Uint8Array; time: number }>();
  private readonly changes = new vscode.EventEmitter<vscode.FileChangeEvent[]>();
  private readonly subscriptions: vscode.Disposable[];
  private nextFolder = Date.now();
  readonly onDidChangeFile = this.changes.event;

  constructor(private readonly memory: vscode.Memento) {
    for (const [path, text] of this.lasting) this.files.set(path, { bytes: Buffer.from(text), time: 0 });
    this.dropUnused();
    this.subscriptions = [
      vscode.workspace.registerFileSystemProvider(MEMORY_SCHEME, this, {
        isReadonly: true,
        isCaseSensitive: true,
      }),
      vscode.window.tabGroups.onDidChangeTabs(({ closed }) => closed.length > 0 && this.dropUnused()),
    ];
  }

  /** The file lasts while a tab shows it. */
  add(name: string, bytes: Uint8Array): vscode.Uri {
    const uri = vscode.Uri.from({
      scheme: MEMORY_SCHEME,
      path: `/${(this.nextFolder++).toString(36)}/${safeFileName(baseName(name))}`,
    });
    this.files.set(uri.path, { bytes, time: Date.now() });
    return uri;
  }

  /** The same, and it outlives a reload of the window unless it is very long. */
  addLasting(name: string, text: string): vscode.Uri {
    const uri = this.add(name, Buffer.from(text));
    if (text.length <= LONGEST_LASTING_TEXT)
      void this.memory.update(LASTING_KEY, [...this.lasting, [uri.path, text]]);
    return uri;
  }

  stat(uri: vscode.Uri): vscode.FileStat {
    const { bytes, time } = this.fileAt(uri);
    return { type: vscode.FileType.File, size: bytes.length, ctime: time, mtime: time };
  }

  readFile(uri: vscode.Uri): Uint8Array {
    return this.fileAt(uri).bytes;
  }

  readDirectory = (): [] => [];
  watch = (): vscode.Disposable => vscode.Disposable.from();
  createDirectory = refuse;
  writeFile = refuse;
  delete = refuse;
  rename = refuse;

  dispose(): void {
    vscode.Disposable.from(this.changes, ...this.subscriptions).dispose();
  }

  private get lasting(): [path: string, text: string][] {
    return this.memory.get(LASTING_KEY, []);
  }

  private fileAt(uri: vscode.Uri): { bytes: Uint8Array; time: number } {
    const file = this.files.get(uri.path);
    if (!file)
      throw vscode.FileSystemError.FileNotFound(
        'It was kept in memory only. Paste the trace or open the attachment again.',
      );
    return file;
  }

  /** Waits a little, since a tab that is reopened in another editor closes before the new one opens. */
  private dropUnused(): void {
    const earlier = [...this.files.keys()];
    if (earlier.length === 0) return;
    setTimeout(() => {
      const shown = new Set(
        vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs.map((tab) => resourceOf(tab)?.path)),
      );
      for (const path of earlier) if (!shown.has(path)) this.files.delete(path);
      const kept = this.lasting.filter(([path]) => this.files.has(path));
      if (kept.length < this.lasting.length) void this.memory.update(LASTING_KEY, kept);
    }, 10_000).unref();
  }
}

function refuse(): never {
  throw vscode.FileSystemError.NoPermissions('Files of a crash are read-only.');
}
