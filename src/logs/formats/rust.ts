import { crashOfStack, integerOf, joinMessage } from '../facts/crash';
import { reportOfStack } from '../facts/stacks';
import { timeIn } from '../facts/system';
import { createFrame, withLocation, type LogFrame } from '../frames/log-frame';
import { markInlinesByAddress, markReturnAddresses } from '../frames/marks';
import { addRustSource, rustFrame } from '../frames/two-line';
import type { Cursor } from '../scan/cursor';
import type { LogFormat } from '../scan/log-format';

const FORMAT = 'Rust panic';
const PANIC = /^(?:[Tt]hread '([^']*)'(?: \((\d+)\))? )?(?:panicked at (.*)|(has overflowed its stack))$/;
const BACKTRACE = /^stack backtrace:$/i;
const MESSAGE_LINES = 60;

export const rust: LogFormat = {
  start:
    /[Tt]hread '[^']{0,200}'(?: \(\d+\))? (?:panicked at |has overflowed)|panicked at \S{1,400}:\d|\d{1,3}: +(?:0x[0-9a-f]+ - |<?[\w&]{1,80}(?:::|\[[0-9a-f])|rust_begin_unwind)/,
  read(log) {
    const [panic, name, id, text = '', overflow] = PANIC.exec(log.peek()?.trim() ?? '') ?? [];
    if (panic === undefined) return reportOfStack('Rust backtrace', log, readBacktrace(log));
    log.next();
    const thread = { name, id: integerOf(id) };
    if (overflow)
      return {
        crash: crashOfStack(FORMAT, { type: 'stack overflow', message: panic }, [], thread),
        severity: 'fatal',
      };
    const { message, location } = readMessage(log, text);
    const traced = log.seek(3, (line) => BACKTRACE.test(line) || /^[01]: /.test(line));
    const frames = traced && log.seek(5, rustFrame) ? readBacktrace(log) : [];
    const origin = withLocation(createFrame(), location);
    const crash = crashOfStack(
      FORMAT,
      { type: 'panic', message },
      frames.length > 0 || !location ? frames : [origin],
      thread,
    );
    // A release build's backtrace has no lines, but the panic always says where it is.
    if (frames.length > 0 && location && !frames.some(({ line }) => line === origin.line)) {
      crash.causes.push({ relation: 'Panicked at', frames: [origin] });
    }
    crash.time = timeIn(log.wholeLine);
    return { crash, severity: 'fatal' };
  },
};

/** Since Rust 1.73 the message follows `file:line:column:`; before, it came first, in quotes. */
function readMessage(log: Cursor, text: string): { message?: string; location?: string } {
  const quoted = text.startsWith("'");
  const endsQuote = (line: string): boolean => line.includes("', ") && /:\d+$/.test(line.slice(-12));
  const lines = [text];
  let ended = quoted && endsQuote(text);
  for (let skip = 0; !ended && skip < MESSAGE_LINES; skip++) {
    const line = log.peek(skip)?.trim();
    if (line === undefined || PANIC.test(line)) break;
    ended = BACKTRACE.test(line) || line.startsWith('note: ');
    if (!ended) lines.push(line);
    ended ||= quoted && endsQuote(line);
  }
  // With nothing to end it, only the first line is surely the message.
  if (!ended) lines.length = Math.min(lines.length, quoted ? 1 : 2);
  for (let count = 1; count < lines.length; count++) log.next();
  if (!quoted) {
    const [, location = text, inline] = /^(.*?:\d+:\d+):? ?(.*)$/.exec(text) ?? [];
    return { message: joinMessage([inline, ...lines.slice(1)]), location };
  }
  const whole = lines.join('\n');
  const end = whole.lastIndexOf("', ");
  return end < 0
    ? { message: whole.slice(1) }
    : { message: whole.slice(1, end), location: whole.slice(end + 3) };
}

function readBacktrace(log: Cursor): LogFrame[] {
  const frames: LogFrame[] = [];
  let previous = -1;
  log.readWhile(1, (line) => {
    const last = frames.at(-1);
    if (last && addRustSource(last, line)) return true;
    const frame = rustFrame(line);
    if (frame) return previous < (previous = parseInt(line)) ? frames.push(frame) > 0 : 'stop';
    // The `backtrace` crate lists the callers of an inlined function without numbers.
    const caller = last && /^(?:<|\w+::)/.test(line) ? rustFrame(`0: ${line}`) : undefined;
    if (last && caller) last.inline = frames.push(caller) > 0;
    return caller !== undefined || (last ? line.startsWith('[... omitted') : 'stop');
  });
  return markReturnAddresses(markInlinesByAddress(frames), 0);
}
