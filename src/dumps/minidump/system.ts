import type { ByteReader } from '../../io/byte-reader';
import type { Cpu } from '../../model/cpu';
import type { OperatingSystem, SystemInfo } from '../../model/crash';
import { hex } from '../../model/hex';
import { cpuOfContext } from './contexts';
import type { DumpFile } from './dump-file';
import { readThreadRecords } from './threads';

const CPUS_BY_ARCHITECTURE: Partial<Record<number, Cpu>> = {
  0: 'x86',
  5: 'arm',
  9: 'amd64',
  10: 'x86',
  12: 'arm64',
  0x8003: 'arm64',
};

const OTHER_ARCHITECTURES: Partial<Record<number, string>> = {
  1: 'MIPS',
  3: 'PowerPC',
  4: 'SuperH',
  6: 'Itanium',
  0x8001: 'SPARC',
  0x8002: 'PowerPC 64',
  0x8004: 'MIPS64',
  0x8005: 'RISC-V',
  0x8006: 'RISC-V 64',
};

const SYSTEMS_BY_PLATFORM: Partial<Record<number, OperatingSystem>> = {
  1: 'Windows NT',
  2: 'Windows NT',
  0x8101: 'Mac OS X',
  0x8102: 'iOS',
  0x8201: 'Linux',
  0x8203: 'Android',
};

const OTHER_PLATFORMS: Partial<Record<number, string>> = {
  3: 'Windows CE',
  0x8000: 'Unix',
  0x8202: 'Solaris',
  0x8204: 'PlayStation 3',
  0x8205: 'Native Client',
  0x8206: 'Fuchsia',
};

export function readSystem(dump: DumpFile): SystemInfo {
  return dump.read('SystemInfo', (stream) => parseSystemInfo(dump, stream)) ?? inferSystem(dump);
}

function parseSystemInfo(dump: DumpFile, stream: ByteReader): SystemInfo {
  const [architecture, family, revision, cpuCount] = [stream.u16(), stream.u16(), stream.u16(), stream.u8()];
  const numbers = [stream.skip(1).u32(), stream.u32(), stream.u32()].join('.');
  const [platform, textOffset] = [stream.u32(), stream.u32()];
  const text = textOffset === 0 ? '' : (dump.attempt('system names', () => dump.string(textOffset)) ?? '');
  const os = SYSTEMS_BY_PLATFORM[platform];
  const cpu = CPUS_BY_ARCHITECTURE[architecture];
  const version = describeVersion(numbers, text.trim());

  let cpuDescription: string | undefined;
  if (cpu === 'x86' || cpu === 'amd64') {
    // 64-bit dbghelp puts feature bits where other writers put the vendor.
    const vendor = /^[A-Za-z ]{12}$/.exec(stream.skip(4).fixedString(12))?.[0] ?? '';
    cpuDescription = `${vendor} family ${family} model ${revision >> 8} stepping ${revision & 0xff}`.trim();
  } else if (!cpu) {
    cpuDescription = OTHER_ARCHITECTURES[architecture] ?? `CPU type ${hex(architecture)}`;
    dump.warnings.add(`Crashscene cannot read the registers of ${cpuDescription}, so there are no stacks.`);
  }
  const otherPlatform = OTHER_PLATFORMS[platform] ?? `Platform ${hex(platform)}`;
  const osVersion = os ? version : `${otherPlatform} ${version}`;
  return { os, osVersion, cpu, cpuDescription, cpuCount: cpuCount || undefined };
}

/** Breakpad on Linux leaves the numbers zero and gives `uname`'s text, which starts with the OS again. */
function describeVersion(numbers: string, text: string): string {
  if (numbers === '0.0.0' && text !== '') return text.replace(/^Linux /, '');
  // Crashpad splits a kernel release such as 6.1.0-13-amd64 after its numbers.
  return /^[-+]/.test(text) ? numbers + text : `${numbers} ${text}`.trim();
}

/** The first Linux writer wrote no system info, and a cut-off dump may have lost it. */
function inferSystem(dump: DumpFile): SystemInfo {
  const context = readThreadRecords(dump, undefined).find((thread) => thread.context.size > 0)?.context;
  const isLinux = dump.streams.some((stream) => stream.name?.startsWith('Linux'));
  return { os: isLinux ? 'Linux' : undefined, cpu: context && cpuOfContext(dump, context) };
}
