import { nameTable, type NameTable } from '../../model/codes/name-table';
import { LINUX_SIGNALS } from '../../model/codes/signal-names';
import type { CrashReason } from '../../model/crash';
import { hex } from '../../model/hex';
import type { ExceptionRecord } from './exception-record';

const FAULT_CODES: Partial<Record<string, NameTable>> = {
  SIGILL: nameTable('ILL_', '1 ILLOPC ILLOPN ILLADR ILLTRP PRVOPC PRVREG COPROC BADSTK BADIADDR'),
  SIGTRAP: nameTable('TRAP_', '1 BRKPT TRACE BRANCH HWBKPT UNK PERF'),
  SIGBUS: nameTable('BUS_', '1 ADRALN ADRERR OBJERR MCEERR_AR MCEERR_AO'),
  SIGFPE: nameTable('FPE_', '1 INTDIV INTOVF FLTDIV FLTOVF FLTUND FLTRES FLTINV FLTSUB 14 FLTUNK CONDTRAP'),
  SIGSEGV: nameTable('SEGV_', '1 MAPERR ACCERR BNDERR PKUERR ACCADI ADIDERR ADIPERR MTEAERR MTESERR CPERR'),
  SIGSYS: nameTable('SYS_', '1 SECCOMP USER_DISPATCH'),
};

const SENDER_CODES = nameTable(
  'SI_',
  '-60 ASYNCNL -7 DETHREAD TKILL SIGIO ASYNCIO MESGQ TIMER QUEUE 0x80 KERNEL',
);
const DUMP_REQUESTED = 0xffffffff;

/** The record's code is the signal and its flags are `si_code`. */
export function linuxReason({ code, flags, address }: Omit<ExceptionRecord, 'parameters'>): CrashReason {
  if (code === DUMP_REQUESTED) return { type: 'DUMP_REQUESTED', address, requested: true };
  const signal = LINUX_SIGNALS.get(code) ?? `Signal ${hex(code, 8)}`;
  const signalCode = flags | 0;
  // Zero is SI_USER, but older writers also leave it there for every fault.
  if (signalCode === 0) return { type: signal, address };
  const detail = FAULT_CODES[signal]?.get(signalCode) ?? SENDER_CODES.get(signalCode) ?? hex(flags >>> 0, 8);
  return { type: `${signal} / ${detail}`, address };
}
