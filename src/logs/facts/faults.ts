// Signals and Windows exceptions as text spells them.
import { APPLE_SIGNALS, LINUX_SIGNALS } from '../../model/codes/signal-names';
import { nameOfWindowsCode } from '../../model/codes/windows-names';
import type { CrashReason } from '../../model/crash';
import { parseHex } from '../frames/log-frame';

/** The C library's descriptions. */
const SIGNALS: [name: string, description: RegExp][] = [
  ['SIGSEGV', /segmentation (?:fault|violation)|segfault/i],
  ['SIGABRT', /\bAborted(?! [a-z])|\bAbort trap\b/],
  ['SIGBUS', /\bbus error\b/i],
  ['SIGFPE', /floating[- ]point exception|arithmetic exception/i],
  ['SIGILL', /illegal (?:hardware )?instruction/i],
  ['SIGTRAP', /Trace\/(?:breakpoint|BPT) trap/],
  ['SIGSYS', /\bBad system call\b/],
];
const SIGNAL_NAME =
  /\bSIG(?:SEGV|ABRT|IOT|BUS|FPE|ILL|TRAP|SYS|KILL|TERM|PIPE|INT|QUIT|HUP|XCPU|XFSZ|STKFLT)\b/;
const SIGNAL_NUMBER = /\bsignal(?: (?:code|number))?[ :=#(]{1,3}(\d{1,2})\b/i;
const SIGNAL_CODE = /\b(?:SEGV|BUS|FPE|ILL|TRAP|SI|SYS)_[A-Z_]{3,12}\b/;
const ADDRESS = /(?:\baddr(?:ess)?|_addr|\bat|_[A-Z]{5,8})[ :=]{1,2}(0x[0-9a-f]{1,16}|[0-9a-f]{8,16})\b/i;

/** Text rarely says which system numbered a signal, so only a number that Linux and macOS share has a name. */
function signalOfNumber(number: number): string | undefined {
  const name = LINUX_SIGNALS.get(number);
  return name === APPLE_SIGNALS.get(number) ? name : undefined;
}

/** The signal that `text` names, numbers or describes, in that order of trust. */
export function signalReason(text: string): CrashReason | undefined {
  const number = SIGNAL_NUMBER.exec(text)?.[1];
  const name =
    SIGNAL_NAME.exec(text)?.[0] ??
    signalOfNumber(Number(number)) ??
    SIGNALS.find(([, description]) => description.test(text))?.[0] ??
    (number && `Signal ${number}`);
  if (!name) return undefined;
  const code = SIGNAL_CODE.exec(text)?.[0];
  // A signal that was sent has no address, whatever is printed in its place.
  const address = code?.startsWith('SI_') ? undefined : parseHex(ADDRESS.exec(text)?.[1]);
  return { type: code ? `${name} / ${code}` : name, address };
}

export function windowsCodeReason(code: string): CrashReason {
  return { type: nameOfWindowsCode(parseInt(code, 16)), code: parseInt(code, 16) };
}

/** The Windows exception that `text` names or numbers. */
export function windowsReason(text: string): CrashReason | undefined {
  const name = /\b(?:EXCEPTION|STATUS)_[A-Z_]{5,40}\b/.exec(text)?.[0];
  const code = /\b(?:0x|code )(c0000[0-9a-f]{3}|e06d7363|80000003)\b/i.exec(text)?.[1];
  const described = /\baccess violation\b|^Unhandled exception: page fault/i.test(text)
    ? 'c0000005'
    : undefined;
  const reason = name ? { type: name } : (code ?? described) && windowsCodeReason(code ?? described ?? '');
  return reason ? withAccess(reason, text) : undefined;
}

/** Adds what "reading address 0x10" or "Attempt to write to address 10" says. */
export function withAccess(reason: CrashReason, text: string): CrashReason {
  const [, verb, address] =
    /\b(read|writ|execut)\w{0,3} (?:[\w-]{1,16} ){0,2}(?:address|location|access to) (0x[0-9a-f]+|[0-9a-f]{8,16})\b/i.exec(
      text,
    ) ?? [];
  if (!verb) return reason;
  const access = /^r/i.test(verb) ? 'read' : /^w/i.test(verb) ? 'write' : 'execute';
  const suffix =
    reason.type === 'EXCEPTION_ACCESS_VIOLATION' ? `_${access.replace('ute', '').toUpperCase()}` : '';
  return { ...reason, type: reason.type + suffix, access, address: parseHex(address) };
}

/** A signal or a Windows exception, with `text` as its message. */
export function faultReason(text: string): CrashReason | undefined {
  const reason = windowsReason(text) ?? signalReason(text);
  return reason && { ...reason, message: text };
}
