/** Bytes or text that break their format. The message names the defect; whoever knows the file adds its name. */
export class FormatError extends Error {
  override readonly name = 'FormatError';
}

export type InputErrorKind = 'unreadable' | 'wrong-kind' | 'damaged' | 'no-crash' | 'over-limit';

/** An input that cannot be used. The message is one line for the user, naming the file and the cause. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(
    readonly file: string,
    readonly kind: InputErrorKind,
    readonly reason: string,
  ) {
    super(`${file}: ${reason}`);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
