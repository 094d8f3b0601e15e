// The worker's side of `runTask`.
import { emitFromWorker } from '../../workers/serve-in-worker';
import type { Progress } from './api';

const PROGRESS_INTERVAL_MS = 200;

const running = new Map<number, AbortController>();
let lastProgress = 0;

export function startTask<Result>(
  task: number,
  run: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  running.set(task, controller);
  return run(controller.signal).finally(() => running.delete(task));
}

export function cancelTask(task: number): void {
  running.get(task)?.abort();
}

export function cancelAllTasks(): void {
  for (const controller of running.values()) controller.abort();
}

/** For a step among many: most are left out. */
export function reportStep(progress: Progress): void {
  if (Date.now() - lastProgress < PROGRESS_INTERVAL_MS) return;
  lastProgress = Date.now();
  emitFromWorker(progress);
}
