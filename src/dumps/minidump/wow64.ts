// A 64-bit tool such as Task Manager dumps a 32-bit process as amd64, with every thread inside the
// WOW64 layer. The program's own registers are those that the layer put aside.
import { ByteReader } from '../../io/byte-reader';
import { CPUS, type Registers } from '../../model/cpu';
import type { Crash } from '../../model/crash';
import type { ProcessMemory } from '../../model/memory';
import { parseContext } from './contexts';
import type { DumpFile, Location } from './dump-file';

/** `TEB.TlsSlots[1]`, which points at 4 bytes of flags and then an x86 context. */
const CPU_AREA_SLOT = 0x1488n;
const X86_CONTEXT_BYTES = 204;
const CODE_SEGMENT_OFFSET = 56;
const CODE_SEGMENT_32_BIT = 0x23;

export function isWow64({ system, modules }: Crash): boolean {
  return system.cpu === 'amd64' && modules.some(({ name }) => name.toLowerCase() === 'wow64.dll');
}

/** The x86 registers of a thread whose amd64 context is at `location`. */
export function readWow64Context(
  dump: DumpFile,
  memory: ProcessMemory,
  teb: bigint,
  location: Location,
): Registers | undefined {
  return dump.attempt('thread contexts', () => {
    const context = location.size > 0 ? dump.at(location) : undefined;
    if (context?.seek(CODE_SEGMENT_OFFSET).u16() === CODE_SEGMENT_32_BIT) {
      return lowerHalves(parseContext(context, 'amd64'));
    }
    const area = memory.readUnsigned(teb + CPU_AREA_SLOT, 8);
    const saved = area ? memory.read(area + 4n, X86_CONTEXT_BYTES) : undefined;
    return saved?.length === X86_CONTEXT_BYTES
      ? parseContext(new ByteReader(saved, 'a context'), 'x86')
      : undefined;
  });
}

function lowerHalves(wide: Registers): Registers {
  const registers: Registers = {};
  for (const name of CPUS.x86.registers) {
    const value = wide[name] ?? wide[`r${name.slice(1)}`];
    if (value !== undefined) registers[name] = BigInt.asUintN(32, value);
  }
  return registers;
}
