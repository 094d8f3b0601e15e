// The worker's side of `WorkerClient`. Nothing that a worker imports may import `vscode`.
import { parentPort } from 'node:worker_threads';
import type { LogLevel } from '../log-line';
import { answer, type Handlers, type Request } from '../protocol';

export function serveInWorker<Api>(handlers: Handlers<Api>): void {
  parentPort?.on('message', (request: Request) => {
    void answer(handlers, request).then((reply) => parentPort?.postMessage(reply));
  });
}

export function emitFromWorker<Event>(event: Event): void {
  parentPort?.postMessage({ event });
}

/** Writes a line to the Output channel. */
export function logFromWorker(level: LogLevel, message: string): void {
  parentPort?.postMessage({ level, message });
}
