/**
 * - `unreachable`: it may work later, and what was kept may stand in.
 * - `token`: there is none, or it was not accepted.
 * - `forbidden`, `missing`, `conflict`: 403, 404 and 409.
 */
export type RemoteErrorKind = 'unreachable' | 'token' | 'forbidden' | 'missing' | 'conflict' | 'refused';

export class RemoteError extends Error {
  override readonly name = 'RemoteError';

  constructor(
    readonly kind: RemoteErrorKind,
    message: string,
    /** The body of the error reply. */
    readonly json?: unknown,
  ) {
    super(message);
  }
}

export function isRemoteError(error: unknown, ...kinds: RemoteErrorKind[]): error is RemoteError {
  return error instanceof RemoteError && kinds.includes(error.kind);
}

/** Undefined where `work` fails in one of these ways. */
export function unless<Result>(kinds: RemoteErrorKind[], work: Promise<Result>): Promise<Result | undefined> {
  return work.catch((error: unknown) => {
    if (isRemoteError(error, ...kinds)) return undefined;
    throw error;
  });
}

/** For a part without which the rest is still worth showing. */
export function ifAvailable<Result>(work: Promise<Result>): Promise<Result | undefined> {
  return unless(['missing', 'forbidden', 'unreachable'], work);
}
