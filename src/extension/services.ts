import type * as vscode from 'vscode';
import type { SymbolChoices } from './crash/symbol-choices';
import type { RemoteSources } from './remote/remote-sources';
import type { SourceService } from './sources/source-service';

/** What the extension's features share. */
export interface Services {
  context: vscode.ExtensionContext;
  sources: SourceService;
  symbols: SymbolChoices;
  remotes: RemoteSources;
}
