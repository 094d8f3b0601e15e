import * as vscode from 'vscode';
import { baseName } from '../../model/paths';
import { resourceOf } from '../active-resource';

const MEMORY_SCHEME = 'crashscene';

/** Read-only files that exist only in memory: pasted traces, and attachments for VS Code's own viewers. */
export class MemoryFiles implements vscode.FileSystemProvider, vscode.Disposable {
  private readonly files = new Map<string, { bytes: Uint8Array; time: number }>();
  private readonly changes = new vscode.EventEmitter<vscode.FileChangeEvent[]>();
  private readonly subscriptions: vscode.Disposable[];
  private nextFolder = Date.now();
  readonly onDidChangeFile = this.changes.event;

  constructor() {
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
      path: `/${(this.nextFolder++).toString(36)}/${safeFileName(name)}`,
    });
    this.files.set(uri.path, { bytes, time: Date.now() });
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

  private fileAt(uri: vscode.Uri): { bytes: Uint8Array; time: number } {
    const file = this.files.get(uri.path);
    if (!file) throw vscode.FileSystemError.FileNotFound('It was kept in memory only, and is gone.');
    return file;
  }

  /** Waits a little, since a tab that is reopened in another editor closes before the new one opens. */
  private dropUnused(): void {
    const earlier = [...this.files.keys()];
    setTimeout(() => {
      const shown = new Set(
        vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs.map((tab) => resourceOf(tab)?.path)),
      );
      for (const path of earlier) if (!shown.has(path)) this.files.delete(path);
    }, 10_000).unref();
  }
}

/** A name from crash data, made fit to be the last part of a path on any OS. */
export function safeFileName(name: string): string {
  return (
    baseName(name)
      .replace(/[\p{Cc}\p{Cf}:*?"<>|]|^\.+$/gu, '_')
      .slice(-200) || 'attachment'
  );
}

function refuse(): never {
  throw vscode.FileSystemError.NoPermissions('Files of a crash are read-only.');
}
