import type { ByteReader } from '../io/byte-reader';
import { fromLittleEndian } from '../io/little-endian';
import type { Cpu, Registers } from '../model/cpu';

/** Reads registers that lie side by side. `order` names them, with `-` for a slot to pass over. */
export function readRegisters(reader: ByteReader, size: 4 | 8, order: string): Registers {
  const registers: Registers = {};
  for (const name of order.split(' ')) {
    const value = size === 8 ? reader.u64() : BigInt(reader.u32());
    if (name !== '-') registers[name] = value;
  }
  return registers;
}

const FLOAT_REGISTERS: Record<Cpu, { count: number; size: number }> = {
  x86: { count: 8, size: 16 },
  amd64: { count: 16, size: 16 },
  arm: { count: 32, size: 8 },
  arm64: { count: 32, size: 16 },
};

/** Where x86's FXSAVE area has the `xmm` registers. */
export const FXSAVE_XMM_OFFSET = 160;

/** Undefined where they are cut off, or all zero, as a writer leaves them that could not get them. */
export function readFloatRegisters(bytes: Uint8Array, cpu: Cpu): bigint[] | undefined {
  const { count, size } = FLOAT_REGISTERS[cpu];
  const stored = bytes.subarray(0, count * size);
  if (stored.length < count * size || stored.every((byte) => byte === 0)) return undefined;
  return Array.from({ length: count }, (_, index) =>
    fromLittleEndian(stored.subarray(index * size, (index + 1) * size)),
  );
}
