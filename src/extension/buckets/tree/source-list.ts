// The view that lists the files, folders and services from which crashes are loaded.
import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import * as vscode from 'vscode';
import { baseName } from '../../../model/paths';
import { inertText } from '../../inert-text';
import type { ListedSource } from '../../remote/remote-sources';
import { remoteSourceItem } from '../../remote/source-item';
import type { BucketService } from '../bucket-service';
import { isSamePath } from '../same-path';
import { textHover } from './hovers';

export interface SourceNode {
  path: string;
  /** The team's configuration lists it. */
  isShared?: boolean;
}

export function createSourceList(service: BucketService): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  const view = vscode.window.createTreeView<SourceNode | ListedSource>('crashscene.sources', {
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      async getChildren() {
        const { teamPaths } = await service.workspace();
        const own = service.saved
          .get('paths')
          .filter((path) => !teamPaths.some((other) => isSamePath(other, path)));
        return [
          ...teamPaths.map((path) => ({ path, isShared: true })),
          ...own.map((path) => ({ path })),
          ...service.remotes.list(),
        ];
      },
      getTreeItem: (node) => ('source' in node ? remoteSourceItem(node) : getTreeItem(node)),
    },
  });
  return vscode.Disposable.from(
    view,
    changed,
    service.onDidChange((what) => what === 'crashes' && changed.fire()),
  );
}

async function getTreeItem({ path, isShared }: SourceNode): Promise<vscode.TreeItem> {
  const stats = await stat(path).catch(() => undefined);
  const kind = stats && (stats.isDirectory() ? 'folder' : 'file');
  const folder = dirname(vscode.workspace.asRelativePath(vscode.Uri.file(path)));
  return {
    label: inertText(baseName(path)),
    description: inertText(
      [kind ? '' : 'missing', isShared ? 'team' : '', folder === '.' ? '' : folder]
        .filter(Boolean)
        .join(' · '),
    ),
    tooltip: textHover(path, isShared ? 'Listed in .crashscene/config.json.' : undefined),
    iconPath: new vscode.ThemeIcon(kind === 'folder' ? 'folder' : kind ? 'table' : 'warning'),
    contextValue: isShared ? undefined : 'source',
    command:
      kind === 'file'
        ? { title: 'Open', command: 'vscode.open', arguments: [vscode.Uri.file(path)] }
        : undefined,
  };
}
