import * as vscode from 'vscode';
import { KIND_NAMES, sourceName } from '../../feeds/remote/access';
import { textHover } from '../buckets/tree/hovers';
import { inertText } from '../inert-text';
import type { ListedSource } from './remote-sources';

/** A service's row in the Crash Sources view. */
export function remoteSourceItem({ source, isShared }: ListedSource): vscode.TreeItem {
  return {
    label: inertText(sourceName(source)),
    description: KIND_NAMES[source.kind] + (isShared ? ' · team' : ''),
    tooltip: textHover(source.url, isShared ? 'Listed in .crashscene/config.json.' : undefined),
    iconPath: new vscode.ThemeIcon(source.kind === 'team-server' ? 'server' : 'cloud'),
    contextValue: 'remote',
  };
}
