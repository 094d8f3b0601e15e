// Node.js, and other JavaScript engines that print `at name (file:line:column)`.
import { LIMITS } from '../../io/limits';
import type { Cause } from '../../model/crash';
import type { Frame } from '../../model/frame';
import { crashOfStack } from '../facts/crash';
import { causeIn, exceptionHead, reportOfException } from '../facts/exceptions';
import { createFrame, withLocation } from '../frames/log-frame';
import { geckoFrame, v8Frame } from '../frames/scripts';
import type { LogFormat } from '../scan/log-format';

const UNCAUGHT =
  /^\^+$|Uncaught|[Uu]nhandled ?(?:[Pp]romise ?)?[Rr]ejection|error occurred in the main process/;
const CAUSE = /^(?:\[?cause\]?|Caused by): \[?(.*)$/;
const PROPERTY_LINES = 60;
const MOST_CAUSES = 20;
const frameOf = (line: string): Frame | undefined => v8Frame(line) ?? geckoFrame(line);

/** Frames that Node left out of `stack` because the next cause has them too. */
interface Elided {
  stack: Frame[];
  at: number;
  count: number;
  cause: number;
}

function restore({ stack, at, count }: Elided, shared: Frame[]): void {
  const last = stack[at - 1];
  const from =
    shared.findIndex(
      ({ file, line, column }) => file === last?.file && line === last?.line && column === last?.column,
    ) + 1;
  if (from === 0) return;
  for (const frame of [...shared.slice(from, from + count), ...stack.splice(at)]) stack.push({ ...frame });
}

export const node: LogFormat = {
  start: /at (?:[^\s(]{1,300} ){1,5}\(|at \S{1,400}:\d|[^\s@:]{0,200}@\S{1,400}:\d+:\d/,
  hint: /at |@/,
  read(log) {
    if (!frameOf(log.peek()?.trim() ?? '')) return undefined;
    const head = exceptionHead(log);
    const frames: Frame[] = [];
    const causes: Cause[] = [];
    const elided: Elided[] = [];
    let current = frames;
    let [unclosed, properties] = [0, 0];
    log.readWhile(0, (line) => {
      const frame = frameOf(line);
      const cause =
        CAUSE.exec(line)?.[1] ?? (unclosed > 0 && /^\w*Error\b.{0,40}: /.test(line) ? line : undefined);
      if (frame) current.push(frame);
      else if (cause) causes.push({ relation: 'Caused by', ...causeIn(cause), frames: (current = []) });
      else if (/^Emitted '\w+' event/.test(line))
        causes.push({ relation: line.replace(/ at:$/, ''), frames: (current = []) });
      const count = Number(/^\.\.\. (\d+) lines matching cause/.exec(line)?.[1]);
      if (count > 0) elided.push({ stack: current, at: current.length, count, cause: causes.length });
      const belongs =
        Boolean(frame ?? cause) ||
        /^(?:Emitted '|\.\.\. |at )/.test(line) ||
        (unclosed > 0 && ++properties < PROPERTY_LINES);
      if (belongs) unclosed += Number(/[{[]$/.test(line)) - Number(/^[}\]]/.test(line));
      return belongs;
    });
    if (!head.reason && frames.length < 2) return undefined;
    let shared = 0;
    for (const gap of elided.slice(0, MOST_CAUSES).reverse()) {
      if ((shared += gap.count) < LIMITS.sharedFrames) restore(gap, causes[gap.cause]?.frames ?? []);
    }
    // A syntax error's place is only in the excerpt over it: its frames are the loader's.
    const caret = head.context.findIndex((line) => /^\^+$/.test(line));
    const place = head.reason?.type === 'SyntaxError' && caret > 0 ? head.context[caret + 2] : undefined;
    const crash = crashOfStack('JavaScript stack trace', head.reason, frames);
    if (place && /:\d+$/.test(place.slice(-12)) && !/^(?:node:|<anonymous|undefined)/.test(place)) {
      causes.unshift({ relation: 'In the source at', frames: [withLocation(createFrame(), place)] });
    }
    crash.causes = causes;

    const ended = log.seek(2, (line) => /^Node\.js v\d/.test(line));
    if (ended)
      crash.annotations.push({ name: 'Node.js', value: log.next()?.trim().slice('Node.js '.length) ?? '' });
    const report = reportOfException(crash, head, UNCAUGHT);
    return ended ? { crash, severity: 'fatal' } : report;
  },
};
