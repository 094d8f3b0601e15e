// Why a program died, from what it printed around a stack that carries no reason of its own.
import type { CrashReason } from '../../model/crash';
import { faultReason } from './faults';

const ASSERTION =
  /\bassert(?:ion)?(?![\w-]).{0,1000}\bfail|\bfailed assertion\b|\bD?CHECK(?:_\w\w)? fail|\bASSERT(?: failure|:)/i;
const UNCAUGHT =
  /terminate called after throwing an instance of '([^']+)'|terminating (?:with|due to) uncaught exception of type (\S+?):?(?: |$)|Terminating app due to uncaught exception '([^']+)'/;
const RUNTIME_ABORT =
  /^what\(\):|terminate called|pure virtual method called|\*\*\* .{1,60} detected \*\*\*|\*\*\* Error in |(?:free|malloc|realloc|munmap_chunk)\(\): |double free or corruption|corrupted (?:size vs|double-linked)/;
const ERROR =
  /\b(?:error|exception|fatal|panic|crash(?:ed)?|critical|abort(?:ing)?|failed|failure)\b|[a-z](?:Error|Exception)\b/i;
export const STACK_TITLE =
  /^\W{0,40}(?:\w+\W{1,4}){0,3}(?:back ?trace|stack ?(?:trace|dump)|call ?stack|stack)\W{0,40}$/i;
const MOST_LINES = 4;

interface LastWords {
  reason: CrashReason;
  /** The index of the farthest line used. */
  back: number;
  /** The words name a fault or an abort, so the program did not go on. */
  fatal: boolean;
}

/** `lines` are nearest first. */
export function lastWords(lines: string[]): LastWords | undefined {
  const telling = [...lines.entries()]
    .filter(
      ([, line]) =>
        ASSERTION.test(line) || UNCAUGHT.test(line) || RUNTIME_ABORT.test(line) || faultReason(line),
    )
    .slice(0, MOST_LINES)
    .reverse();
  const [farthest] = telling;
  if (!farthest) {
    const back = lines.findIndex((line) => ERROR.test(line) && !STACK_TITLE.test(line));
    return back < 0 ? undefined : { reason: errorReason(lines[back] ?? ''), back, fatal: false };
  }
  const texts = [...new Set(telling.map(([, line]) => line))];
  const message = texts.join('\n');
  const fault = texts.map(faultReason).find(Boolean);
  const assertion = texts.find((line) => ASSERTION.test(line));
  const thrown = UNCAUGHT.exec(message)?.slice(1).find(Boolean);
  const type = fault?.type ?? thrown ?? (assertion ? 'Assertion failed' : 'SIGABRT');
  return { reason: { ...fault, type, message, assertion }, back: farthest[0], fatal: true };
}

/** What the runtime said before it raised a signal that a debugger then caught. */
export function abortMessage(lines: string[]): Pick<CrashReason, 'assertion' | 'message'> {
  const said = lines.filter(
    (line) => ASSERTION.test(line) || UNCAUGHT.test(line) || RUNTIME_ABORT.test(line),
  );
  const texts = said.slice(0, MOST_LINES).reverse();
  return texts.length > 0
    ? { message: texts.join('\n'), assertion: texts.find((line) => ASSERTION.test(line)) }
    : {};
}

/** A reason from free text: the fault or the exception class that it names, and the text itself. */
export function errorReason(text: string): CrashReason {
  const [, type, message] = /^([\w.$:]{1,200}(?:Error|Exception))(?::\s*([^]*))?$/.exec(text) ?? [];
  if (type) return { type, message: message || undefined };
  const fault = faultReason(text);
  if (fault) return fault;
  if (ASSERTION.test(text)) return { type: 'Assertion failed', message: text, assertion: text };
  return { type: 'Error', message: text.replace(/^error: +/i, '') };
}
