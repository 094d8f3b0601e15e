// The team server, Sentry and Socorro in the editor. The entry point of this folder.
import * as vscode from 'vscode';
import type { BucketService } from '../buckets/bucket-service';
import { registerCommand } from '../commands';
import type { Services } from '../services';
import { Connections } from './connections';
import { sendCrash } from './send-crash';

const MINUTE = 60_000;

export function registerRemote({ context, remotes }: Services, buckets: BucketService): void {
  const connections = new Connections(remotes, buckets);
  context.subscriptions.push(refreshRegularly(buckets));
  registerCommand(context, 'connectTeamServer', () => connections.connect('team-server'));
  registerCommand(context, 'connectSentry', () => connections.connect('sentry'));
  registerCommand(context, 'connectSocorro', () => connections.connect('socorro'));
  registerCommand(context, 'enterRemoteToken', (target: unknown) => connections.enterToken(target));
  registerCommand(context, 'disconnectRemote', (target: unknown) => connections.disconnect(target));
  registerCommand(context, 'sendToTeamServer', (uri: unknown) => sendCrash(connections, uri));
}

/** A window that nobody looks at asks for nothing, and catches up when it gets the focus. */
function refreshRegularly(buckets: BucketService): vscode.Disposable {
  let last = Date.now();
  const refreshIfDue = (): void => {
    const ids = buckets.remotes.list().map(({ id }) => id);
    if (ids.length === 0 || !vscode.window.state.focused) return;
    const minutes = vscode.workspace.getConfiguration('crashscene').get('remote.refreshMinutes', 5);
    if (!(minutes > 0) || Date.now() - last < minutes * MINUTE) return;
    last = Date.now();
    // It fails only where the worker has been replaced, which refreshes too.
    buckets.refresh(ids).catch(() => {});
  };
  const timer = setInterval(refreshIfDue, MINUTE / 6);
  return vscode.Disposable.from(vscode.window.onDidChangeWindowState(refreshIfDue), {
    dispose: () => clearInterval(timer),
  });
}
