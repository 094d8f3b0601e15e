import { FAST_FAILS, nameOfWindowsCode } from '../../model/codes/windows-names';
import type { CrashReason } from '../../model/crash';
import { hex } from '../../model/hex';
import type { ExceptionRecord } from './exception-record';

const ACCESS_VIOLATION = 0xc0000005;
const IN_PAGE_ERROR = 0xc0000006;
const GUARD_PAGE = 0x80000001;
const STACK_BUFFER_OVERRUN = 0xc0000409;
const CRASHPAD_SIMULATED = 0x0517a7ed;
/** Crashpad's code for a dump that another process asked for. */
const CRASHPAD_TRIGGERED = 0x0cca11ed;

const ACCESSES: Partial<Record<number, { access: CrashReason['access']; suffix: string }>> = {
  0: { access: 'read', suffix: '_READ' },
  1: { access: 'write', suffix: '_WRITE' },
  8: { access: 'execute', suffix: '_EXEC' },
};

export function windowsReason({ code, address, parameters }: ExceptionRecord): CrashReason {
  const name = nameOfWindowsCode(code);
  const [first, second, third] = parameters;
  if (code === CRASHPAD_SIMULATED || code === CRASHPAD_TRIGGERED)
    return { type: name, address, requested: true };
  if (code === STACK_BUFFER_OVERRUN && first !== undefined) {
    const fastFail = Number(BigInt.asUintN(32, first));
    return { type: `${name} / ${FAST_FAILS.get(fastFail) ?? hex(fastFail, 8)}`, address };
  }
  const { access, suffix = '' } = ACCESSES[Number(first)] ?? {};
  if (code === GUARD_PAGE) return { type: name, address: second ?? address, access };
  if (code !== ACCESS_VIOLATION && code !== IN_PAGE_ERROR) return { type: name, address };
  const hasStatus = code === IN_PAGE_ERROR && third !== undefined;
  const status = hasStatus ? ` / ${nameOfWindowsCode(Number(BigInt.asUintN(32, third)))}` : '';
  return { type: name + suffix + status, address: second ?? address, access };
}
