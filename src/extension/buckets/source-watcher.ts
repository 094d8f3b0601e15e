import { basename, dirname } from 'node:path';
import * as vscode from 'vscode';
import { isSamePath } from './same-path';

/** A dump or an export is written in many steps. */
const QUIET_MS = 700;
const LONGEST_DELAY_MS = 5000;

/** Calls `onChange` once the files at `paths`, or in the folders there, have stopped changing. */
export function watchPaths(paths: readonly string[], onChange: () => void): vscode.Disposable {
  let timer: NodeJS.Timeout | undefined;
  let since = 0;
  const changed = (): void => {
    if (timer === undefined) since = Date.now();
    else if (Date.now() - since > LONGEST_DELAY_MS) return;
    clearTimeout(timer);
    timer = setTimeout(() => {
      timer = undefined;
      onChange();
    }, QUIET_MS);
  };
  const watch = (folder: string, glob: string, matters: (path: string) => boolean): vscode.Disposable =>
    onAnyChange(
      new vscode.RelativePattern(vscode.Uri.file(folder), glob),
      (path) => matters(path) && changed(),
    );
  // A path may be a file or a folder, or become one later. Its name may hold a glob's characters.
  const watchers = paths.flatMap((path) => [
    watch(dirname(path), '*', (file) => isSamePath(file, path)),
    watch(path, '**/*', (file) => !/[\\/]\./.test(file.slice(path.length))),
  ]);
  return vscode.Disposable.from(...watchers, { dispose: () => clearTimeout(timer) });
}

/** Watches `.crashscene/config.json` and `triage.json`, which a pull or a teammate's editor may change. */
export function watchTeamFiles(
  roots: readonly string[],
  onChange: (name: string) => void,
): vscode.Disposable {
  const watchers = roots.map((root) => {
    const pattern = new vscode.RelativePattern(vscode.Uri.file(root), '.crashscene/{config,triage}.json');
    return onAnyChange(pattern, (path) => onChange(basename(path)));
  });
  return vscode.Disposable.from(...watchers);
}

function onAnyChange(pattern: vscode.RelativePattern, notice: (path: string) => unknown): vscode.Disposable {
  const watcher = vscode.workspace.createFileSystemWatcher(pattern);
  for (const event of [watcher.onDidCreate, watcher.onDidChange, watcher.onDidDelete])
    event((uri) => notice(uri.fsPath));
  return watcher;
}
