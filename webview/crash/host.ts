import { useLayoutEffect } from 'preact/hooks';
import type { CrashPageApi, CrashPageEvent } from '../../src/extension/crash/crash-api';
import { connectToHost } from '../shared/host';

export const host = connectToHost<CrashPageApi, CrashPageEvent>();

export function useHostEvent(listener: (event: CrashPageEvent) => void, inputs: unknown[]): void {
  useLayoutEffect(() => host.onEvent(listener), inputs);
}

/** Returns an effect's clean-up, after which the answer is dropped. */
export function whenAnswered<Answer>(
  question: Promise<Answer>,
  use: (answer: Answer) => void,
  onFailure?: (message: string | undefined) => void,
): () => void {
  let wanted = true;
  question.then(
    (answer) => {
      if (!wanted) return;
      onFailure?.(undefined);
      use(answer);
    },
    (error: Error) => wanted && onFailure?.(error.message),
  );
  return () => {
    wanted = false;
  };
}
