import * as vscode from 'vscode';
import { inertText } from '../inert-text';
import { WorkerClient } from '../workers/worker-client';
import type { RemoteApi } from './remote-api';

/** Runs one request in a worker of its own, which Cancel ends. Undefined where the user has cancelled. */
export function callRemote<Result>(
  title: string,
  call: (worker: WorkerClient<RemoteApi>) => Promise<Result>,
): Thenable<Result | undefined> {
  const options = {
    location: vscode.ProgressLocation.Notification,
    title: inertText(title),
    cancellable: true,
  };
  return vscode.window.withProgress(options, async (_progress, token) => {
    const worker = new WorkerClient<RemoteApi>('remote');
    token.onCancellationRequested(() => worker.dispose());
    try {
      return await call(worker);
    } catch (error) {
      if (token.isCancellationRequested) return undefined;
      throw error;
    } finally {
      worker.dispose();
    }
  });
}
