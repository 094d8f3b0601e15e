import type { ByteReader } from '../io/byte-reader';
import type { Registers } from '../model/cpu';

/** Reads registers that lie side by side. `order` names them, with `-` for a slot to pass over. */
export function readRegisters(reader: ByteReader, size: 4 | 8, order: string): Registers {
  const registers: Registers = {};
  for (const name of order.split(' ')) {
    const value = size === 8 ? reader.u64() : BigInt(reader.u32());
    if (name !== '-') registers[name] = value;
  }
  return registers;
}
