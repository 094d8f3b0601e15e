// Managed runtimes and sanitizers have made the diagnosis already; this only sorts it into a kind.
import type { DiagnosisKind } from '../../model/diagnosis';
import type { Rule } from './scene';

const KINDS: [DiagnosisKind, RegExp, RegExp?][] = [
  [
    'null-dereference',
    /Null(?:Pointer|Reference)Exception|NULL pointer dereference/,
    /nil pointer dereference|^Cannot (?:read|set) propert\w+ .{0,200}?(?:null|undefined)|^'NoneType' object|NULL pointer dereference/,
  ],
  ['freed-memory', /use-after-free/],
  ['heap-corruption', /heap-buffer-overflow|double-free|bad-free|alloc-dealloc-mismatch/],
  ['stack-corruption', /stack-buffer-(?:over|under)flow/],
  [
    'out-of-memory',
    /OutOfMemory|\bMemoryError|out[- ]of[- ]memory|allocation-size-too-big/i,
    /heap out of memory|^(?:runtime: )?out of memory|^memory allocation of \d+ bytes failed/,
  ],
  [
    'divide-by-zero',
    /ZeroDivisionError|DivideByZeroException/,
    /^\/ by zero|integer divide by zero|^attempt to divide by zero|^division by zero/,
  ],
  ['assertion', /Assertion(?:Error|Exception| ?Failed)/i, /^assertion (?:`.{0,40}` )?failed/i],
  ['uncaught-exception', /(?:Exception|Error|Throwable|Interrupt)\b|^[Pp]anic/],
];

export const reportedError: Rule = ({ reason: { type, message } }) => {
  // Signals and the codes of Windows and Mach (all but one in capitals) have rules of their own.
  if (/^[A-Z][A-Z\d_]+(?: |$)|C\+\+ Exception/.test(type)) return undefined;
  const [kind] =
    KINDS.find(([, ofType, ofMessage]) => ofType.test(type) || ofMessage?.test(message ?? '')) ?? [];
  return kind && { kind, what: type, detail: message, evidence: [], deliberate: true };
};
