import type { ByteReader } from '../../io/byte-reader';
import { CPUS, type Cpu } from '../../model/cpu';

/** Address fields have 64 bits, and writers on 32-bit systems may extend the sign into the upper half. */
export function readAddress(reader: ByteReader, cpu: Cpu | undefined): bigint {
  const address = reader.u64();
  return cpu && CPUS[cpu].pointerSize === 4 ? BigInt.asUintN(32, address) : address;
}
