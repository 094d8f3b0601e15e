const SLICE_MS = 10;

/** Long work as small steps, so that it can be run with pauses or, where a caller cannot wait, at once. */
export type Steps<Result = void> = Generator<void, Result, void>;

/** Runs `steps`, letting other events in between slices of time. Rejects once `signal` is aborted. */
export async function runPaced<Result>(steps: Steps<Result>, signal?: AbortSignal): Promise<Result> {
  for (;;) {
    // Ending the steps makes them close what they have opened.
    if (signal?.aborted) steps.return(undefined as Result);
    signal?.throwIfAborted();
    const end = performance.now() + SLICE_MS;
    do {
      const step = steps.next();
      if (step.done) return step.value;
    } while (performance.now() < end);
    await new Promise(setImmediate);
  }
}

export function runAtOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Stops waiting for `work` as soon as `signal` is aborted. The work itself goes on. */
export async function unlessAborted<Result>(
  work: Promise<Result>,
  signal: AbortSignal | undefined,
): Promise<Result> {
  let abort = (): void => {};
  const aborted = new Promise<never>((_, reject) => (abort = () => reject(signal?.reason as Error)));
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  try {
    return await Promise.race([aborted, work]);
  } finally {
    signal?.removeEventListener('abort', abort);
  }
}
