// A worker process of the server. The engine runs in a second thread, which leaves the first free to watch
// the memory, buffers included, and to end the process if the server dies.
import { isMainThread, parentPort, Worker, workerData, type MessagePort } from 'node:worker_threads';
import { InputError, messageOf } from '../../io/errors';
import { MEGABYTE } from '../config';
import { STOP_SIGNALS } from '../signals';
import { createEngine, isPassing } from './engine';
import type { EngineSettings, FromWorker, ToWorker } from './jobs';

const WATCH_INTERVAL_MS = 50;

function die(): void {
  process.kill(process.pid, 'SIGKILL');
}

function dieOf(reason: string): void {
  process.send?.({ type: 'failed', kind: 'killed', reason } satisfies FromWorker, die);
}

function supervise(settings: EngineSettings): void {
  const megabytes = Math.ceil(settings.memoryBytes / MEGABYTE);
  const overLimit = `it needs more than the ${megabytes} MB of memory that a worker may use`;
  const isOverLimit = (): boolean => process.memoryUsage.rss() > settings.memoryBytes;
  const engine = new Worker(__filename, {
    workerData: settings,
    resourceLimits: { maxOldGenerationSizeMb: Math.max(megabytes, 64) },
  });
  engine.on('message', (message: FromWorker) => {
    if (message.type === 'done' && isOverLimit()) dieOf(overLimit);
    else process.send?.(message);
  });
  engine.on('error', (error: NodeJS.ErrnoException) =>
    dieOf(error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? overLimit : `it ended its worker: ${error.message}`),
  );
  process.on('message', (message) => engine.postMessage(message));
  setInterval(() => isOverLimit() && dieOf(overLimit), WATCH_INTERVAL_MS);
}

function serve(port: MessagePort, settings: EngineSettings): void {
  const send = (message: FromWorker): void => port.postMessage(message);
  const requests = new Map<number, (folders: string[]) => void>();
  let lastRequest = 0;
  const engine = createEngine(
    settings,
    (keys) =>
      new Promise((resolve) => {
        requests.set(++lastRequest, resolve);
        send({ type: 'find-symbols', request: lastRequest, keys });
      }),
  );
  const fail = (error: unknown): void => {
    const kind = isPassing(error) ? 'passing' : 'input';
    send({ type: 'failed', kind, reason: error instanceof InputError ? error.reason : messageOf(error) });
  };
  port.on('message', (message: ToWorker) => {
    if (message.type === 'symbols') {
      requests.get(message.request)?.(message.folders);
      requests.delete(message.request);
    } else if (message.type === 'job') {
      Promise.resolve()
        .then((): Promise<unknown> => engine[message.name](message.input as never))
        .then((result) => send({ type: 'done', result }), fail);
    }
  });
  send({ type: 'ready' });
}

if (isMainThread) {
  // A terminal sends these to the whole group, but it is the server that ends its workers.
  for (const signal of STOP_SIGNALS) process.on(signal, () => {});
  process.on('disconnect', die);
  process.once('message', (message: ToWorker) => message.type === 'start' && supervise(message.settings));
} else if (parentPort) {
  serve(parentPort, workerData as EngineSettings);
}
