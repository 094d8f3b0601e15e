// .NET in any language, Mono, and exceptions in Unity's logs.
import type { Cause } from '../../model/crash';
import type { Frame } from '../../model/frame';
import { crashOfStack } from '../facts/crash';
import { causeIn, exceptionHead, reportOfException, thrownIn } from '../facts/exceptions';
import { DOTNET_AT, DOTNET_LEAD, dotnetFrame, unityFrame } from '../frames/dotnet';
import type { Cursor } from '../scan/cursor';
import type { LogFormat } from '../scan/log-format';

const UNHANDLED =
  /unhandled|^Fatal error\.|^Process terminated|^Stack overflow|Unbehandelte|non gérée|no controlada|non gestita|Необработанное|ハンドルされていない|未经处理/i;
const SEPARATOR = /^(?:-{2,}|<---|Repeat(?:ed)? \d+ times:$|\[0x[0-9a-f]+\] in )/;
/** The separator after an inner exception's frames is indented; the one between two awaits is not. */
const INNER_END = /inner|inter[nio]|внутренн|内部|內部|내부|wewnętrzn|vnitřní|İç |indre|inre|belső/i;
const AWAIT =
  /previous|vorherig|précédent|anterior|precedente|предыдущ|直前|前の|上一|先前|이전|poprzedni|předchozí|önceki/i;
const frameOf = (line: string): Frame | undefined => dotnetFrame(line) ?? unityFrame(line);

export const dotnet: LogFormat = {
  start: new RegExp(
    String.raw`(?:(?:${DOTNET_AT})|(?<=\s\s)[^\s\d(.]{1,12}) (?:\(wrapper |\w{1,200}\(|(?:[^\s(]{1,200} ){0,2}[^\s(.]{0,200}\.[^(]{1,400}\()|(?=[\w<][^\s(:]{0,300}[.:][^\s(:])[^\s(]{3,500} \((?:[A-Za-z][^()]{0,400})?\)(?: \(at |$)`,
  ),
  hint: /\(/,
  read(log) {
    const first = log.peek()?.trim() ?? '';
    if (!frameOf(first)) return undefined;
    const isUnity = !dotnetFrame(first);
    // Unity prints a stack under every message, so only one under an exception, or with nothing over it, counts.
    const over = log.before(3);
    if (isUnity && over.length > 0 && !over.some((line) => /Exception|^Assertion failed/.test(line)))
      return undefined;
    const head = exceptionHead(log, (line) => line.startsWith('--->'));
    const [message, ...inner] = (head.reason?.message ?? '').split(/\s?---> /);
    const { stacks, causes } = readStacks(log, inner.length);
    const frames = stacks.pop() ?? [];
    const isKnown = DOTNET_LEAD.test(first) || frames.some(({ file }) => file);
    if (
      !head.reason ? frames.length < 2 || !isKnown : !isKnown && !/^[A-Z].*Exception/.test(head.reason.type)
    )
      return undefined;
    const reason = head.reason && { ...head.reason, message: message?.trim() || undefined };
    const crash = crashOfStack(isUnity ? 'Unity exception' : '.NET stack trace', reason, frames);
    const nested = inner.map((text): Cause => ({
      relation: 'Caused by',
      ...causeIn(text.trim()),
      frames: stacks.pop() ?? [],
    }));
    crash.causes = [...nested, ...causes];

    const runaway = log.before(3).some((line) => line.startsWith('Stack overflow'));
    if (runaway) crash.reason = { type: 'System.StackOverflowException', message: 'Stack overflow.' };
    return runaway ? { crash, severity: 'fatal' } : reportOfException(crash, head, UNHANDLED);
  },
};

/** `stacks` run from the innermost exception to the outermost; `causes` are those printed after them. */
function readStacks(log: Cursor, innerCount: number): { stacks: Frame[][]; causes: Cause[] } {
  let current: Frame[] = [];
  const stacks = [current];
  const causes: Cause[] = [];
  log.readWhile(0, (line, indented) => {
    const [, relation, text] = /^(---> \(Inner Exception #\d+\)|Rethrow as) (.*)$/.exec(line) ?? [];
    if (relation !== undefined && text !== undefined) {
      const name = relation === 'Rethrow as' ? 'Rethrown as' : relation.slice('---> ('.length, -1);
      return causes.push({ relation: name, ...causeIn(text), frames: (current = []) }) > 0;
    }
    if (SEPARATOR.test(line)) {
      const endsInner =
        /^--- /.test(line) && !AWAIT.test(line) && (INNER_END.test(line) || indented !== line);
      if (endsInner && causes.length === 0 && stacks.length <= innerCount) stacks.push((current = []));
      return !/^-{4}\W*$/.test(line) || current.length > 0;
    }
    const frame =
      thrownIn(line)?.column === 0 && !line.includes('(') ? undefined : frameOf(line.replace(/<---$/, ''));
    if (frame) current.push(frame);
    return frame !== undefined;
  });
  return { stacks, causes };
}
