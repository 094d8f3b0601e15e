// AddressSanitizer and its relatives. They print addresses that already lie inside the call.
import type { Cause, CrashReason } from '../../model/crash';
import { crashOfStack, integerOf, joinMessage } from '../facts/crash';
import { abortMessage } from '../facts/last-words';
import { readFrames, REASON_LINES } from '../facts/stacks';
import { createFrame, parseHex, withLocation, type LogFrame } from '../frames/log-frame';
import { markInlinesByAddress } from '../frames/marks';
import { numberedFrame } from '../frames/numbered';
import type { Cursor } from '../scan/cursor';
import type { LogFormat } from '../scan/log-format';

const HEADING = /(?:ERROR|WARNING|FATAL): ?(\w+Sanitizer|libFuzzer):? (.*)$/;
const UNDEFINED = /:\d+(?::\d+)?: runtime error: |^<unknown>: runtime error: /;
const FIRST_FRAME = /^#0 /;
/** A heading that is a sentence has the kind of error somewhere inside. */
const KINDS =
  /double-free|detected memory leaks|out of memory|lock-order-inversion|data race|thread leak|deadly signal|CHECK failed|fuzz target [a-z]+|not malloc\(\)-ed|signal-unsafe call|allocation size/;

export const sanitizer: LogFormat = {
  start:
    /(?:ERROR|WARNING|FATAL): ?(?:\w+Sanitizer|libFuzzer):? |(?:Direct|Indirect) leak of \d|(?:READ|WRITE) of size \d/,
  read(log) {
    const [heading, tool = 'Sanitizer', text = ''] = HEADING.exec(log.peek() ?? '') ?? [];
    if (heading) log.next();
    const { stacks, notes, summary } = readStacks(log);
    const [first, ...causes] = stacks;
    if (!heading && !first) return undefined;
    const detail = [...notes.filter((note) => /caused by a|^Hint/.test(note)), first?.relation].join('\n');
    const kind =
      /^[a-z]+-[\w-]+$/.test(summary ?? '') && summary !== 'undefined-behavior' ? summary : undefined;
    const type =
      kind ??
      KINDS.exec(text)?.[0] ??
      (text.split(/ on | \(|: | in | at /, 1)[0] || first?.relation.split(' of ', 1)[0]);
    const access = /\b(read|write) (?:of size|memory access)/i
      .exec(detail)?.[1]
      ?.toLowerCase() as CrashReason['access'];
    const address = parseHex(/(?:address|\bon|size \d+ at) (0x[0-9a-f]+)/.exec(`${text}\n${detail}`)?.[1]);
    const aborted = /^(?:ABRT|ILL|TRAP|deadly signal)/.test(text)
      ? abortMessage(log.before(REASON_LINES))
      : {};
    const located = notes.filter((note) => /is located|^Location is/.test(note)).slice(0, 2);
    const message = joinMessage([
      heading && `${tool}: ${text.replace(/ \(?(?:at )?pc 0x.*| \(pid=\d+\)$/, '')}`,
      detail,
      ...located,
      aborted.message,
    ]);
    const name = /\b(?:thread (T\d+)|(main) thread)| (T\d+)\)/
      .exec(`${first?.relation}\n${text}`)
      ?.slice(1)
      .find(Boolean);
    const crash = crashOfStack(
      `${tool} report`,
      { type: type ?? tool, message, access, address, assertion: aborted.assertion },
      first?.frames ?? [],
      { name },
    );
    crash.causes = causes;
    crash.process.id = integerOf(/==(\d+)==/.exec(log.lead)?.[1] ?? /\(pid=(\d+)\)/.exec(text)?.[1]);
    if (first?.frames.some(({ module }) => module?.endsWith('.dylib') || module === 'dyld'))
      crash.system.os = 'Mac OS X';
    return { crash, severity: 'fatal' };
  },
};

/** UndefinedBehaviorSanitizer prints one line, and a stack only when asked to. */
export const undefinedBehavior: LogFormat = {
  start: /runtime error: /,
  read(log) {
    const line = `${log.lead}${log.next()?.trim()}`;
    const match = UNDEFINED.exec(line);
    if (!match) return undefined;
    const place = line.slice(0, match.index + match[0].length - ': runtime error: '.length);
    const { stacks, summary } = readStacks(log, 5);
    const [first, ...causes] = stacks;
    const origin = withLocation(
      createFrame(),
      place.slice(place.search(/(?<=^|\s)(?:[A-Za-z]:\\[^:]*|\S*)(?::\d+){1,2}$|$/)),
    );
    const reason = {
      type: summary ?? 'undefined-behavior',
      message: line.slice(match.index + match[0].length),
    };
    const crash = crashOfStack(
      'UndefinedBehaviorSanitizer report',
      reason,
      first?.frames ?? (origin.file ? [origin] : []),
    );
    crash.causes = causes;
    return { crash, severity: 'fatal' };
  },
};

/** Each stack under the line that introduces it, up to the summary. */
function readStacks(log: Cursor, gap = 25): { stacks: Cause[]; notes: string[]; summary?: string } {
  const stacks: Cause[] = [];
  const notes: string[] = [];
  let summary: string | undefined;
  let title = '';
  const readStack = (): void => {
    const frames: LogFrame[] = markInlinesByAddress(readFrames(log, numberedFrame, 5));
    const relation = title.replace(/(?: here| at| from)?:$/, '');
    title = '';
    if (frames.length > 0)
      stacks.push({ relation: relation.charAt(0).toUpperCase() + relation.slice(1), frames });
  };
  if (FIRST_FRAME.test(log.peek()?.trim() ?? '')) readStack();
  log.readWhile(gap, (line) => {
    if (summary !== undefined || HEADING.test(line) || UNDEFINED.test(line)) return 'stop';
    if (line.startsWith('SUMMARY: ')) return Boolean((summary = line.split(' ')[2] ?? '') || true);
    const text = line.replace(/^==\d+==/, '');
    if (text !== '') notes.push(text);
    if (/:$|^(?:READ|WRITE) of size| in frame$/.test(text)) title = text;
    if (!FIRST_FRAME.test(log.peek()?.trim() ?? '')) return false;
    readStack();
    return true;
  });
  return { stacks, notes, summary };
}
