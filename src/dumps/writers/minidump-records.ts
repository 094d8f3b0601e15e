// The fixed-size records of a minidump, made from the model.
import { ByteWriter } from '../../io/byte-writer';
import { CPUS, type Cpu, type Registers } from '../../model/cpu';
import type { OperatingSystem, SystemInfo } from '../../model/crash';
import { DebugId } from '../../model/debug-id';
import { hexToBytes } from '../../model/hex';
import type { MemoryMapping } from '../../model/memory';
import type { Module } from '../../model/module';
import { isApple } from '../codes/mach-reason';
import { AMD64_ORDER, X86_ORDER } from '../minidump/contexts';

const ARCHITECTURES: Record<Cpu, number> = { x86: 0, arm: 5, amd64: 9, arm64: 12 };
const PLATFORMS: Record<OperatingSystem, number> = {
  'Windows NT': 2,
  'Mac OS X': 0x8101,
  iOS: 0x8102,
  Linux: 0x8201,
  Android: 0x8203,
};
const PLATFORM_UNIX = 0x8000;

/** Only the general registers. The flags claim the control and integer parts. */
export function contextRecord(cpu: Cpu, registers: Registers): Uint8Array {
  const values = (order: readonly string[]): (bigint | undefined)[] => order.map((name) => registers[name]);
  const record = new ByteWriter();
  switch (cpu) {
    case 'x86':
      return record
        .u32(0x1_0003)
        .padTo(156)
        .u32(...values(X86_ORDER.split(' ')))
        .padTo(716).data;
    case 'amd64':
      record.padTo(48).u32(0x10_0003).padTo(68).u32(registers.eflags);
      return record
        .padTo(120)
        .u64(...values(AMD64_ORDER.split(' ')))
        .padTo(1232).data;
    case 'arm':
      return record.u32(0x4000_0002, ...values(CPUS.arm.registers)).padTo(368).data;
    case 'arm64':
      return record
        .u32(0x40_0003, registers.cpsr)
        .u64(...values(CPUS.arm64.dwarfRegisters))
        .padTo(912).data;
  }
}

/** `storeText` stores the words that follow the version's numbers, and gives their offset. */
export function systemRecord(
  { os, osVersion = '', cpuCount }: SystemInfo,
  cpu: Cpu,
  storeText: (text: string) => number,
): Uint8Array {
  const [, major, minor, build, text = osVersion] = /^(\d+)\.(\d+)\.(\d+) ?(.*)/.exec(osVersion) ?? [];
  return new ByteWriter()
    .u16(ARCHITECTURES[cpu], 0, 0)
    .integers(1, Math.min(cpuCount ?? 0, 255), 0)
    .u32(
      ...[major, minor, build].map((part) => Number(part ?? 0)),
      os ? PLATFORMS[os] : PLATFORM_UNIX,
      storeText(text),
    )
    .padTo(56).data;
}

/** The five fields that loaded and unloaded modules begin with. */
export function moduleStart(
  { base, size, codeId = '' }: Module,
  os: OperatingSystem | undefined,
  nameOffset: number,
): ByteWriter {
  const timestamp = os === 'Windows NT' ? parseInt(codeId.slice(0, 8), 16) || 0 : 0;
  return new ByteWriter().u64(base).u32(size, 0, timestamp, nameOffset);
}

/** `VS_FIXEDFILEINFO`. */
export function versionRecord({ version }: Module, os: OperatingSystem | undefined): Uint8Array {
  const record = new ByteWriter();
  const parts = version?.split('.').map((part) => Number(part) || 0);
  if (isApple(os) && parts?.length === 3) parts.unshift(0);
  if (parts) record.u32(0xfeef04bd, 0x1_0000).u16(parts[1], parts[0], parts[3], parts[2]);
  return record.padTo(52).data;
}

export function codeViewRecord(
  { debugId, debugFile = '', codeId }: Module,
  os: OperatingSystem | undefined,
): Uint8Array {
  const record = new ByteWriter();
  if (!debugId) return record.data;
  if (codeId && (os === 'Linux' || os === 'Android'))
    return record.text('LEpB').bytes(hexToBytes(codeId)).data;
  if (debugId.signature.length === 8) record.text('NB10').u32(0, parseInt(debugId.signature, 16));
  // Swapping a GUID's fields twice gives the stored order back.
  else record.text('RSDS').bytes(hexToBytes(DebugId.fromBuildId(debugId.signature).signature));
  return record.u32(debugId.age).text(`${debugFile}\0`).data;
}

export function memoryInfoRecord({
  base,
  size,
  readable,
  writable,
  executable,
  guard,
}: MemoryMapping): Uint8Array {
  const [MEM_COMMIT, PAGE_GUARD] = [0x1000, 0x100];
  const access = writable ? 4 : readable ? 2 : 1;
  const protection = (executable ? access << 4 : access) | (guard ? PAGE_GUARD : 0);
  return new ByteWriter().u64(base, base).u32(protection, 0).u64(size).u32(MEM_COMMIT, protection, 0, 0).data;
}

export function procMapsLine({
  base,
  size,
  readable,
  writable,
  executable,
  name = '',
}: MemoryMapping): string {
  const access = `${readable ? 'r' : '-'}${writable ? 'w' : '-'}${executable ? 'x' : '-'}p`;
  return `${base.toString(16)}-${(base + BigInt(size)).toString(16)} ${access} 00000000 00:00 0 ${name}\n`;
}
