import { nameTable, type NameTable } from '../../model/codes/name-table';
import { APPLE_SIGNALS } from '../../model/codes/signal-names';
import type { Cpu } from '../../model/cpu';
import type { CrashReason, OperatingSystem } from '../../model/crash';
import { hex } from '../../model/hex';
import type { ExceptionRecord } from './exception-record';

const EXCEPTIONS = nameTable(
  'EXC_',
  `1 BAD_ACCESS BAD_INSTRUCTION ARITHMETIC EMULATION SOFTWARE BREAKPOINT SYSCALL MACH_SYSCALL RPC_ALERT CRASH
  RESOURCE GUARD CORPSE_NOTIFY`,
);

type CodeTables = Partial<Record<string, NameTable>>;

const COMMON_CODES: CodeTables = {
  EXC_BAD_ACCESS: nameTable(
    'KERN_',
    '1 INVALID_ADDRESS PROTECTION_FAILURE 5 FAILURE 8 NO_ACCESS MEMORY_FAILURE MEMORY_ERROR 50 CODESIGN_ERROR',
  ),
  EXC_SOFTWARE: nameTable(
    '',
    '0x10000 SIGSYS SIGPIPE SIGABRT EXC_SOFT_SIGNAL 0xdeadc0de UNCAUGHT_NS_EXCEPTION',
  ),
};

const INTEL_CODES: CodeTables = {
  EXC_BAD_ACCESS: nameTable('EXC_I386_', '13 GPFLT'),
  EXC_BAD_INSTRUCTION: nameTable(
    'EXC_I386_',
    '1 INVOP 10 INVTSSFLT SEGNPFLT STKFLT GPFLT PGFLT 17 ALIGNFLT 33 ENDPERR',
  ),
  EXC_ARITHMETIC: nameTable('EXC_I386_', '1 DIV INTO NOEXT EXTOVR EXTERR EMERR BOUND SSEEXTERR'),
  EXC_BREAKPOINT: nameTable('EXC_I386_', '1 SGL BPT'),
};

const ARM_CODES: CodeTables = {
  EXC_BAD_ACCESS: nameTable('EXC_ARM_', '0x101 DA_ALIGN DA_DEBUG SP_ALIGN SWP PAC_FAIL'),
  EXC_BAD_INSTRUCTION: nameTable('EXC_ARM_', '1 UNDEFINED'),
  EXC_ARITHMETIC: nameTable('EXC_ARM_FP_', '0 UNDEFINED IO DZ OF UF IX ID'),
  EXC_BREAKPOINT: nameTable('EXC_ARM_', '1 BREAKPOINT 0x101 DA_ALIGN DA_DEBUG'),
};

/** These two keep their kind in the top three bits of a 64-bit code. */
const PACKED_KINDS: CodeTables = {
  EXC_RESOURCE: nameTable('RESOURCE_TYPE_', '1 CPU WAKEUPS MEMORY IO THREADS PORTS'),
  EXC_GUARD: nameTable('GUARD_TYPE_', '0 NONE MACH_PORT FD USER VN VIRT_MEMORY REJECTED_SC'),
};

const EXC_CRASH = 10n;
const EXC_SOFT_SIGNAL = 0x10003;
const CRASHPAD_SIMULATED = 0x43507378;
const CRASHPAD_NS_EXCEPTION = 0x43506e78;

export const isApple = (os: OperatingSystem | undefined): boolean => os === 'Mac OS X' || os === 'iOS';

/** The record's code is the Mach exception and its flags are that exception's first code. */
export function machReason(record: ExceptionRecord, cpu: Cpu | undefined): CrashReason {
  const { code, address } = record;
  if (code === CRASHPAD_SIMULATED) return { type: 'Simulated Exception', address, requested: true };
  return { type: typeOf(record, cpu), address };
}

function typeOf({ code, flags, parameters }: ExceptionRecord, cpu: Cpu | undefined): string {
  if (code === CRASHPAD_NS_EXCEPTION) return 'Uncaught NSException';
  if (code === EXC_SOFT_SIGNAL) return `EXC_SOFT_SIGNAL / ${APPLE_SIGNALS.get(flags) ?? hex(flags, 8)}`;

  // Crashpad unwraps EXC_CRASH. After a signal such as abort's, no exception is inside and the code is zero.
  const [wrapper, wrapped = 0n] = parameters;
  const signal = wrapper === EXC_CRASH ? APPLE_SIGNALS.get(Number((wrapped >> 24n) & 0xffn)) : undefined;
  if (signal && (code === 0 || BigInt(code) === EXC_CRASH)) return `EXC_CRASH / ${signal}`;

  const exception = EXCEPTIONS.get(code) ?? hex(code, 8);
  const cpuCodes = cpu === 'arm' || cpu === 'arm64' ? ARM_CODES : INTEL_CODES;
  const detail =
    COMMON_CODES[exception]?.get(flags) ??
    cpuCodes[exception]?.get(flags) ??
    PACKED_KINDS[exception]?.get(flags >>> 29);
  if (detail === undefined && flags === 0) return exception;
  return `${exception} / ${detail ?? hex(flags, 8)}`;
}
