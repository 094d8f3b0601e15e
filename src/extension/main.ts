// Activation only registers things. The engine is loaded by workers, never by the extension host.
import type * as vscode from 'vscode';
import { registerBuckets } from './buckets/register-buckets';
import { registerCommand } from './commands';
import { registerCrashEditor } from './crash/register-crash-editor';
import { SymbolChoices } from './crash/symbol-choices';
import { registerFirstRun } from './first-run/register-first-run';
import { showLog } from './log';
import { registerLogText } from './logs/register-log-text';
import { registerRemote } from './remote/register-remote';
import { RemoteSources } from './remote/remote-sources';
import type { Services } from './services';
import { SourceService } from './sources/source-service';

export function activate(context: vscode.ExtensionContext): void {
  const remotes = new RemoteSources(context);
  const services: Services = {
    context,
    sources: new SourceService(context.workspaceState),
    symbols: new SymbolChoices(context.workspaceState, remotes),
    remotes,
  };
  context.subscriptions.push(services.sources, services.symbols, remotes);
  registerCommand(context, 'forgetSourceChoices', () => services.sources.forgetChoices());
  registerCommand(context, 'showOutput', showLog);
  registerCrashEditor(services);
  registerFirstRun(services);
  registerLogText(services);
  registerRemote(services, registerBuckets(services));
}
