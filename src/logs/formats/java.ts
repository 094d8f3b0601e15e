import { LIMITS } from '../../io/limits';
import type { Cause, Thread } from '../../model/crash';
import type { Frame } from '../../model/frame';
import { crashOfStack, integerOf, joinMessage } from '../facts/crash';
import { causeIn, exceptionHead, reportOfException } from '../facts/exceptions';
import { javaFrame } from '../frames/java';
import type { Cursor } from '../scan/cursor';
import type { LogFormat, Report } from '../scan/log-format';

const UNCAUGHT =
  /Exception in thread "|FATAL EXCEPTION|^Description: |[Uu]ncaught exception|Application run failed/;
const LINK = /^(Caused by|Suppressed|Wrapped by): (.*)$/;
const SHARED_FRAMES = /^\.\.\. ?(\d+) (?:more|common frames omitted)/;
const FILLER =
  /^(?:\.\.\.|- (?:locked|waiting|parking|sleeping)|at \S+\(|\(Coroutine|<\d+ internal|\[CIRCULAR)/;
const THREAD = /^"(.*)" .{0,200}\b(?:prio|tid|Id)=/;
const MESSAGE_LINES = 40;

export const java: LogFormat = {
  start: /at [^\s()]{1,400}\.[^().]{1,200}\(/,
  read(log) {
    if (!javaFrame(log.peek()?.trim() ?? '')) return undefined;
    const threadAt = log.before(4).findIndex((line) => THREAD.test(line));
    if (threadAt >= 0) return readThreadDump(log, threadAt);
    const head = exceptionHead(log);
    const { frames, causes } = readChain(log);
    if (!head.reason && frames.length < 2) return undefined;
    const context = head.context.join('\n');
    const [, named, android] =
      /Exception in thread "([^"]*)"|FATAL EXCEPTION(?: IN SYSTEM PROCESS)?: (.*)/.exec(context) ?? [];
    const crash = crashOfStack('Java stack trace', head.reason, frames, { name: named ?? android });
    const [, product, pid] = /^Process: ([^\s,]+)(?:, PID: (\d+))?/m.exec(context) ?? [];
    Object.assign(crash, { causes, product });
    crash.process.id = integerOf(pid);
    if (android) crash.system.os = 'Android';
    return reportOfException(crash, head, UNCAUGHT);
  },
};

function readChain(log: Cursor): { frames: Frame[]; causes: Cause[] } {
  const frames: Frame[] = [];
  const causes: Cause[] = [];
  /** The stacks that enclose the current one, by indentation: "... 3 more" refers to the nearest. */
  const open = [{ depth: 0, frames }];
  let [current, enclosing] = [frames, frames];
  let base: number | undefined;
  let shared = 0;
  log.readWhile(0, (line, indented) => {
    const frame = javaFrame(line);
    if (frame) return current.push(frame) > 0;
    const count = Number(SHARED_FRAMES.exec(line)?.[1]);
    // The bound keeps a long chain of causes from multiplying a long stack.
    if (count > 0 && current !== enclosing && (shared += count) < LIMITS.sharedFrames) {
      for (const common of enclosing.slice(-count)) current.push({ ...common });
    }
    const [, relation, text] = LINK.exec(line) ?? [];
    if (relation === undefined || text === undefined) return FILLER.test(line);
    const indentation = indented.length - indented.trimStart().length;
    base ??= relation === 'Suppressed' ? indentation - 1 : indentation;
    const depth = Math.max(indentation - base, 0);
    while (open.length > 1 && (open.at(-1)?.depth ?? 0) >= depth + (relation === 'Suppressed' ? 0 : 1))
      open.pop();
    const { type, message } = causeIn(text);
    [enclosing, current] = [open.at(-1)?.frames ?? frames, []];
    open.push({ depth, frames: current });
    causes.push({ relation, type, message: joinMessage([message, readRestOfMessage(log)]), frames: current });
    return true;
  });
  return { frames, causes };
}

/** The lines up to the cause's frames, unless they lead to another exception's. */
function readRestOfMessage(log: Cursor): string {
  const lines: string[] = [];
  for (let skip = 0; skip < MESSAGE_LINES; skip++) {
    const line = log.peek(skip)?.trim();
    if (
      line === undefined ||
      LINK.test(line) ||
      /^(?:Exception in thread|[\w.$]+(?:Exception|Error)(?::|$))/.test(line)
    )
      break;
    if (javaFrame(line) ?? SHARED_FRAMES.test(line)) return lines.map(() => log.next()?.trim()).join('\n');
    lines.push(line);
  }
  return '';
}

/** What `jstack` and Android's ANR traces print. */
function readThreadDump(log: Cursor, back: number): Report {
  const crash = crashOfStack('Java thread dump', undefined, [], {
    name: THREAD.exec(log.before(4)[back] ?? '')?.[1],
  });
  log.startAt(back);
  log.readWhile(40, (line) => {
    const name = THREAD.exec(line)?.[1];
    if (name !== undefined) return crash.threads.push({ name, frames: [] } satisfies Thread) > 0;
    if (/(?:Exception|Error)(?::|$)/.test(line)) return 'stop';
    const frame = javaFrame(line);
    if (frame) crash.threads.at(-1)?.frames.push(frame);
    return frame !== undefined || line.startsWith('native: ');
  });
  crash.crashingThread = Math.max(
    crash.threads.findIndex(({ name }) => name === 'main'),
    0,
  );
  return { crash, severity: 'warning' };
}
