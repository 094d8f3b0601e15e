import type { Cause } from '../../model/crash';
import type { Frame } from '../../model/frame';
import { crashOfStack, joinMessage } from '../facts/crash';
import { causeIn } from '../facts/exceptions';
import { timeIn } from '../facts/system';
import { pythonFrame } from '../frames/scripts';
import type { Cursor } from '../scan/cursor';
import type { LogFormat } from '../scan/log-format';

const TRACEBACK = /Traceback \((?:most recent call|innermost) last\):$/;
const EXCEPTION = /^[A-Za-z_][\w.<>]*(?::(?: |$)|$)/;
const NAMED_AS_EXCEPTION = /^[\w.]*(?:Error|Exception|Exit|Interrupt|Warning|Timeout|DoesNotExist)(?::|$)/;
const CHAIN = /^(?:(During handling of the above exception)|The above exception was the direct cause)/;
const GROUP_MARGIN = /^\s*(?:\| ?|\+ (?=Exception Group))/;
const MESSAGE_LINES = 40;

type Raised = Omit<Cause, 'relation'>;
const indentationOf = (line: string): number => line.length - line.trimStart().length;

export const python: LogFormat = {
  start:
    /(?:\+ Exception Group )?Traceback \((?:most recent call|innermost) last\):|File "[^"]{1,400}", line \d+(?:, in |$)/,
  read(log) {
    const hasTitle = TRACEBACK.test(log.peek() ?? '');
    const { raised, causes } = readChain(log, false);
    if (raised.frames.length === 0 || (!hasTitle && !raised.type && raised.frames.length < 2))
      return undefined;
    const members = readGroupMembers(log);
    const [before = ''] = log.before(1);
    const name = /^Exception in thread (.*):$/.exec(before)?.[1];
    const { type, message, frames } = raised;
    const crash = crashOfStack('Python traceback', type ? { type, message } : undefined, frames, { name });
    crash.causes = [...causes, ...members];
    crash.time = timeIn(log.wholeLine);
    const ignored =
      /^Exception ignored|\b(?:WARNING|DEBUG|INFO)\b/.test(before) &&
      /ignored|exception|error|fail/i.test(before);
    return { crash, severity: ignored || !type ? 'warning' : 'error' };
  },
};

/** Python prints a chain from its root to the exception that was raised last. */
function readChain(log: Cursor, inGroup: boolean): { raised: Raised; causes: Cause[] } {
  const causes: Cause[] = [];
  for (;;) {
    const grouped = inGroup || /Exception Group Traceback/.test(log.peek() ?? '');
    const textOf = (line = ''): string => (grouped ? line.replace(GROUP_MARGIN, '') : line);
    const raised = readTraceback(log, textOf);
    const rest: string[] = [];
    let link: RegExpExecArray | null = null;
    for (let skip = 0; skip < MESSAGE_LINES && !link; skip++) {
      const line = log.peek(skip);
      if (line === undefined || TRACEBACK.test(line) || /^\s*\+-/.test(line)) break;
      link = CHAIN.exec(textOf(line).trim());
      if (!link) rest.push(textOf(line));
    }
    const nextTitle = (line: string): boolean => TRACEBACK.test(line);
    const continues = link && [1, 2, 3].some((skip) => nextTitle(log.peek(rest.length + skip) ?? ''));
    // Without a link after it, only indentation tells a message's further lines from the log's next ones.
    const margin = indentationOf(log.peek(-1) ?? '');
    const own = continues
      ? rest.length
      : grouped
        ? 0
        : [...rest, ''].findIndex((line) => indentationOf(line) <= margin);
    if (raised.type) raised.message = joinMessage([raised.message, ...rest.slice(0, own)]);
    if (!continues) return { raised, causes: causes.reverse() };
    causes.push({ relation: link?.[1] ? 'While handling' : 'Caused by', ...raised });
    log.seek(MESSAGE_LINES + 3, nextTitle);
  }
}

function readTraceback(log: Cursor, textOf: (line?: string) => string): Raised {
  if (TRACEBACK.test(log.peek() ?? '')) log.next();
  const frames: Frame[] = [];
  let thrown: Omit<Raised, 'frames'> | undefined;
  let frameIndentation = 0;
  log.readWhile(12, (_, indented) => {
    const text = textOf(indented);
    const line = text.trim();
    if (thrown || TRACEBACK.test(line) || CHAIN.test(line)) return 'stop';
    const frame = pythonFrame(line);
    if (frame) {
      frames.push(frame);
      frameIndentation = indentationOf(text);
      return true;
    }
    const repeats = Number(/^\[Previous line repeated (\d+) more time/.exec(line)?.[1]);
    // Pasted text often loses its indentation; then only its name tells an exception from a line of source.
    const outdented = indentationOf(text) < frameIndentation;
    if (
      outdented
        ? EXCEPTION.test(line)
        : indentationOf(text) === frameIndentation && NAMED_AS_EXCEPTION.test(line)
    ) {
      thrown = causeIn(line.replace('.<locals>', ''));
    }
    return thrown !== undefined || repeats > 0;
  });
  return { ...thrown, frames: frames.reverse() };
}

function readGroupMembers(log: Cursor): Cause[] {
  const members: Cause[] = [];
  log.readWhile(0, (line) => {
    if (!/^(?:\+-)?\+-{8,} \d+ -/.test(line)) return /^(?:\+-{8}|\|)/.test(line);
    const first = log.peek()?.replace(GROUP_MARGIN, '') ?? '';
    const { raised, causes } = TRACEBACK.test(first)
      ? readChain(log, true)
      : { raised: { ...causeIn(first), frames: [] }, causes: [] };
    for (const cause of [{ relation: 'In the group', ...raised }, ...causes]) members.push(cause);
    return true;
  });
  return members;
}
