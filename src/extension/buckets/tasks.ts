// Work in the buckets worker that may take long. It shows its progress, and can be cancelled.
import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { inertText } from '../inert-text';
import type { BucketsWorker } from './open-feed';

/** Quicker work shows nothing, since a notification that only flashes cannot be read. */
const PATIENCE_MS = 400;

let lastTask = 0;

export function newTask(): number {
  return ++lastTask;
}

/** Undefined where the work ended because the user cancelled it. */
export async function runTask<Result>(
  worker: BucketsWorker,
  title: string,
  run: (task: number) => Promise<Result>,
): Promise<Result | undefined> {
  const task = newTask();
  let message: string | undefined;
  let shown: vscode.Progress<{ message?: string }> | undefined;
  let isCancelled = false;
  const stopListening = worker.onEvent((event) => {
    if (event.task !== task) return;
    message = event.text;
    shown?.report({ message });
  });
  const work = run(task).finally(stopListening);
  const ended = Promise.allSettled([work]);
  if (!(await Promise.race([ended, sleep(PATIENCE_MS)]))) {
    const options = {
      location: vscode.ProgressLocation.Notification,
      title: inertText(title),
      cancellable: true,
    };
    await vscode.window.withProgress(options, (progress, token) => {
      (shown = progress).report({ message });
      token.onCancellationRequested(() => {
        isCancelled = true;
        worker.call('cancel', task).catch(() => {});
      });
      return ended;
    });
  }
  return isCancelled ? work.catch(() => undefined) : work;
}
