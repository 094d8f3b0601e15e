import { crashingThreadOf, type Crash, type CrashReason } from '../model/crash';
import type { Frame } from '../model/frame';
import { hex } from '../model/hex';
import { baseName } from '../model/paths';
import { printableLine } from '../model/printable';
import { isSystemFrame } from '../model/system-code';

const LONGEST_MESSAGE = 200;
const ACCESS_VERBS = { read: 'reading', write: 'writing', execute: 'executing' };
const MEMORY_FAULT =
  /^(?:SIGSEGV|SIGBUS|EXC_BAD_ACCESS|EXCEPTION_(?:ACCESS_VIOLATION|IN_PAGE_ERROR))(?!.* SI_)/;

/** What happened, in one line. */
export function headline(crash: Crash): string {
  const { reason } = crash;
  if (!reason)
    return crash.threads.some(({ context }) => context)
      ? 'No crash: a snapshot of a running process'
      : 'Stack trace';
  const frames = crashingThreadOf(crash)?.frames ?? [];
  const own = frames.find(
    (frame) => frame.trust !== 'scan' && (frame.function ?? frame.module) && !isSystemFrame(frame, crash),
  );
  const place = placeOf(own ?? frames[0]);
  const where = place ? ` in ${place}` : '';
  if (reason.requested) return printableLine(`No crash: a dump was requested${where}`);
  const message = (reason.assertion ?? reason.message)?.trim().split('\n', 1)[0];
  const shortened =
    message && message.length > LONGEST_MESSAGE ? `${message.slice(0, LONGEST_MESSAGE)}…` : message;
  return printableLine(`${reason.type}${faultAddress(reason)}${where}${shortened ? `: ${shortened}` : ''}`);
}

function faultAddress({ type, address, access }: CrashReason): string {
  if (address === undefined || !(access ?? MEMORY_FAULT.test(type))) return '';
  return ` ${access ? ACCESS_VERBS[access] : 'at'} ${hex(address)}`;
}

function placeOf(frame: Frame | undefined): string | undefined {
  return frame?.function ? withoutParameters(frame.function) : frame?.module && baseName(frame.module);
}

/** `Slot::store(int) const` gives `Slot::store`. */
function withoutParameters(name: string): string {
  const bare = name.replace(/(?: const| volatile| &&?){1,3}$/, '');
  if (!bare.endsWith(')')) return name;
  for (let depth = 0, at = bare.length - 1; at > 0; at--) {
    depth += bare[at] === ')' ? 1 : bare[at] === '(' ? -1 : 0;
    if (depth === 0) return bare.slice(0, at);
  }
  return name;
}
