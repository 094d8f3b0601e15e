import type { Cpu } from '../../model/cpu';
import { demangle } from '../demangle';

const WITH_BYTE_COUNT = /^([_@]?)([^@?]+)(@@?)(\d+)$/;

export interface LinkerName {
  name: string;
  /** The bytes of arguments on the stack, where the decoration tells. */
  parameterSize?: number;
}

/**
 * Reads a name as the linker knows it. On x86, C functions are `_cdecl`, `_stdcall@BYTES`, `@fastcall@BYTES` or
 * `vectorcall@@BYTES`; export tables leave out the underscore of the first.
 */
export function readLinkerName(
  symbol: string,
  cpu: Cpu | undefined,
  table: 'symbols' | 'exports',
): LinkerName {
  const [, prefix, name, separator, bytes] = WITH_BYTE_COUNT.exec(symbol) ?? [];
  if (name !== undefined && (cpu === 'x86' || separator === '@@')) {
    if (separator === '@@') return { name: prefix + name };
    const inRegisters = prefix === '@' ? 8 : 0;
    return { name: demangle(name), parameterSize: Math.max(0, Number(bytes) - inRegisters) };
  }
  const hasUnderscore = cpu === 'x86' && table === 'symbols' && symbol.startsWith('_');
  return { name: demangle(hasUnderscore ? symbol.slice(1) : symbol) };
}
