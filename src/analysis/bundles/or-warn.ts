import { FormatError, InputError } from '../../io/errors';
import type { Crash } from '../../model/crash';

/** A damaged companion costs a warning, and the crash opens without it. */
export async function orWarn<Result>(
  crash: Crash,
  what: string,
  read: () => Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof FormatError || error instanceof InputError)) throw error;
    crash.warnings.push(
      `${what} was not read: ${error instanceof InputError ? error.reason : error.message}.`,
    );
    return undefined;
  }
}
