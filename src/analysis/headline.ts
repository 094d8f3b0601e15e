import { crashingThreadOf, type Crash, type CrashReason } from '../model/crash';
import type { Frame } from '../model/frame';
import { hex } from '../model/hex';
import { baseName } from '../model/paths';
import { printableLine } from '../model/printable';
import { isSystemFrame } from '../model/system-code';
import { shortName } from './short-name';

const LONGEST_DETAIL = 200;
const HAS_FAULT_ADDRESS =
  /^(?:SIGSEGV|SIGBUS|EXC_BAD_ACCESS|EXCEPTION_(?:ACCESS_VIOLATION|IN_PAGE_ERROR))(?!.* SI_)/;

/** What happened, in one line: the diagnosis, or before there is one, the reason as it was recorded. */
export function headline(crash: Crash): string {
  const { diagnosis, reason } = crash;
  return (
    diagnosis?.summary ??
    sentence(
      crash,
      reason ? recordedReason(reason) : 'No recorded error',
      reason?.assertion ?? reason?.message,
    )
  );
}

/** The OS's own words: `SIGSEGV / SEGV_MAPERR at 0x8`. */
export function recordedReason({ type, address }: CrashReason): string {
  return address !== undefined && HAS_FAULT_ADDRESS.test(type) ? `${type} at ${hex(address)}` : type;
}

/** "WHAT in PLACE: DETAIL". The place is the first sure frame outside the system's code, unless one is given. */
export function sentence(crash: Crash, what: string, detail?: string, place = placeOf(crash)): string {
  const name = place?.function ? shortName(place.function) : place?.module && baseName(place.module);
  const first = detail?.trim().split('\n', 1)[0];
  // A sanitizer's message repeats the kind of error: "AddressSanitizer: heap-use-after-free on address …".
  const [, repeated, rest] = /^\w+: (\S+) (.+)/.exec(first ?? '') ?? [];
  const line = repeated === what ? rest : first;
  const shortened = line && line.length > LONGEST_DETAIL ? `${line.slice(0, LONGEST_DETAIL)}…` : line;
  return printableLine(
    `${name ? `${what} in ${name}` : what.replace(/,$/, '')}${shortened ? `: ${shortened}` : ''}`,
  );
}

function placeOf(crash: Crash): Frame | undefined {
  const frames = crashingThreadOf(crash)?.frames ?? [];
  const own = frames.find((frame) => (frame.function ?? frame.module) && !isSystemFrame(frame, crash));
  return own && own.trust !== 'scan' ? own : frames[0];
}
