import { messageOf } from '../io/errors';
import { printableLine } from '../model/printable';
import { log } from './log';

/** A request that is answered with an error. The message is a sentence for whoever sent it. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(printableLine(message));
  }
}

/** The file system's, SQLite's and PostgreSQL's. */
const NO_ROOM = new Set(['ENOSPC', 'EDQUOT', 'EFBIG', 'SQLITE_FULL', '53100']);

export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException | undefined)?.code ?? '';
}

/** The details of an unexpected failure go to the log, not to the client. */
export function asRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  log('error', 'request-failed', { error: messageOf(error), code: codeOf(error) || undefined });
  return NO_ROOM.has(codeOf(error))
    ? new Refusal(507, 'The disk of the server is full, so nothing was saved.')
    : new Refusal(500, 'The server failed. Its log says why.');
}
