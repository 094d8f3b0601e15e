// Calls and events between a page and the extension host, and between the host and a worker.
// An API is an interface of methods, from which the types of requests and replies follow.
// This is the one file of src/ whose code a page may import, so it imports only types.
import type { InputErrorKind } from '../io/errors';

export interface Request {
  id: number;
  method: string;
  args: unknown[];
}

export type Reply = { id: number; result: unknown } | { id: number; failure: Failure };

/** What the serving side sends. */
export type Served<Event> = Reply | { event: Event };

export interface Failure {
  message: string;
  /** Present where an input could not be used; absent for any other error. */
  kind?: InputErrorKind;
  /** The cause alone, without the file's name. */
  reason?: string;
}

type ArgumentsOf<Method> = Method extends (...args: infer Args) => unknown ? Args : never;
type ResultOf<Method> = Method extends (...args: never[]) => infer Result ? Awaited<Result> : never;

/** An implementation of `Api`, whose methods may be asynchronous. */
export type Handlers<Api> = {
  [Name in keyof Api]: (
    ...args: ArgumentsOf<Api[Name]>
  ) => ResultOf<Api[Name]> | PromiseLike<ResultOf<Api[Name]>>;
};

/** An error that was thrown on the other side. */
class RemoteError extends Error {
  constructor(readonly failure: Failure) {
    super(failure.message);
  }
}

export function failureOf(error: unknown): Failure {
  if (error instanceof RemoteError) return error.failure;
  if (!(error instanceof Error)) return { message: String(error) };
  const { message, kind, reason } = error as Error & Failure;
  return error.name === 'InputError' ? { message, kind, reason } : { message };
}

/** The calling side. */
export class Caller<Api, Event = never> {
  private readonly waiting = new Map<number, (reply: Reply) => void>();
  private readonly listeners = new Set<(event: Event) => void>();
  // A reloaded page must not take a reply to its former self for its own.
  private nextId = Math.floor(Math.random() * 2 ** 40);
  private ended?: Failure;

  constructor(private readonly post: (request: Request) => void) {}

  call<Name extends keyof Api & string>(
    method: Name,
    ...args: ArgumentsOf<Api[Name]>
  ): Promise<ResultOf<Api[Name]>> {
    return new Promise((resolve, reject) => {
      if (this.ended) return reject(new RemoteError(this.ended));
      const id = this.nextId++;
      this.waiting.set(id, (reply) =>
        'failure' in reply
          ? reject(new RemoteError(reply.failure))
          : resolve(reply.result as ResultOf<Api[Name]>),
      );
      // JSON would turn an omitted last argument into null.
      const given = args.slice(0, args.findLastIndex((argument) => argument !== undefined) + 1);
      this.post({ id, method, args: given });
    });
  }

  /** Returns a function that stops listening. */
  onEvent(listener: (event: Event) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  receive(message: Served<Event>): void {
    if ('event' in message) return this.listeners.forEach((listener) => listener(message.event));
    this.waiting.get(message.id)?.(message);
    this.waiting.delete(message.id);
  }

  /** Fails the calls that are waiting, and all later ones. */
  end(failure: Failure): void {
    this.ended ??= failure;
    for (const id of [...this.waiting.keys()]) this.receive({ id, failure });
  }
}

/** The serving side: runs one request. */
export async function answer<Api>(handlers: Handlers<Api>, { id, method, args }: Request): Promise<Reply> {
  try {
    if (!Object.hasOwn(handlers, method)) throw new Error(`There is no request "${method}".`);
    const handler = handlers[method as keyof Api] as (...args: unknown[]) => unknown;
    return { id, result: await handler(...args) };
  } catch (error) {
    return { id, failure: failureOf(error) };
  }
}
