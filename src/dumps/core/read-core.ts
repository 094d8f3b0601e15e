// Reads an ELF core file of a Linux process, written by the kernel or gdb. Entry points: `isCore` and `readCore`.
import type { ByteSource } from '../../io/byte-source';
import type { Capture } from '../../model/capture';
import { CPUS } from '../../model/cpu';
import { createCrash, type Crash, type CrashReason } from '../../model/crash';
import { findRange, type ProcessMemory } from '../../model/memory';
import { auxvSection, parseAuxv, type Auxv } from '../auxv';
import { linuxReason } from '../codes/linux-reason';
import { addDetails } from '../details';
import { findStack } from '../find-stack';
import { fieldsOf, joinArguments } from '../process-text';
import { SavedMemory } from '../saved-memory';
import { CoreFile } from './core-file';
import { impliedMappings, statedMappings } from './core-mappings';
import { findModules, toModule, type CoreModule } from './core-modules';
import {
  readMappedFiles,
  readProcessStatus,
  readSignalInfos,
  readThreadStatuses,
  type ThreadStatus,
} from './core-notes';
import { isElf } from './elf-layout';
import { readInitialStack } from './initial-stack';
import { noteOf } from './loaded-image';

const ET_CORE = 4;
/** What stops a healthy process for a debugger: SIGINT and SIGSTOP. Neither makes the kernel write a core. */
const DEBUGGER_SIGNALS = [0, 2, 19];
const SI_KERNEL = 0x80;
/** systemd names a core `core.COMMAND.UID.BOOT.PID.MICROSECONDS`. */
const SYSTEMD_NAME = /\.[0-9a-f]{32}\.\d{1,10}\.(\d{13})\d{3}(?:\.\w{1,4})?$/;

export function isCore(head: Uint8Array): boolean {
  return isElf(head) && (head[16] === ET_CORE || head[17] === ET_CORE);
}

/** Throws an InputError only where nothing can be read. `source` must stay open while the capture is used. */
export function readCore(source: ByteSource): Capture {
  const core = new CoreFile(source);
  const auxv: Auxv = core.read('NT_AUXV', (note) => parseAuxv(note, core.wordSize))[0] ?? new Map();
  const { memory, modules } = readAddressSpace(core, auxv);
  const statuses = readThreadStatuses(core);
  const isAndroid = modules.some(({ path }) => /^\/(?:system|apex\/[^/]+)\/bin\/linker(?:64)?$/.test(path));
  const crash = createCrash('ELF core', {
    time: Number(SYSTEMD_NAME.exec(source.name)?.[1]) || undefined,
    system: { os: isAndroid ? 'Android' : 'Linux', osVersion: kernelVersion(modules), cpu: core.cpu },
    modules: modules.map(toModule),
    threads: statuses.map(({ id, context, floatRegisters }) => {
      const stack = findStack(memory, context[CPUS[core.cpu].stackPointer] ?? 0n);
      return { id, context, floatRegisters, stack, frames: [] };
    }),
  });
  addProcess(core, crash, memory, auxv);
  crash.reason = statuses[0] && readReason(core, statuses[0], crash);
  if (crash.reason) crash.crashingThread = 0;
  if (auxv.size > 0) crash.details.push(auxvSection(auxv));
  if (modules.some(({ image }) => !image)) {
    core.warnings.add('The core lacks the first page of some modules, so their build ids are unknown.');
  }
  crash.warnings = [...core.warnings];
  return { crash, memory, streams: core.streams };
}

function readAddressSpace(core: CoreFile, auxv: Auxv): { memory: ProcessMemory; modules: CoreModule[] } {
  const files = readMappedFiles(core);
  const regions = core.loads
    // A guard page may be saved as zeros, which would pass for the stack after an overflow.
    .filter(({ flags }) => flags !== 0)
    .map(({ address, fileSize, offset }) => ({ base: address, size: fileSize, offset }));
  const stated = new SavedMemory(core.source, regions, statedMappings(core.loads, files));
  if (stated.warning) core.warnings.add(stated.warning);
  const modules = findModules(stated, files, auxv, core.wordSize);
  const mappings = [...stated.mappings, ...impliedMappings(stated.mappings, files, modules)];
  for (const [tag, name] of [
    ['AT_SYSINFO_EHDR', '[vdso]'],
    ['AT_RANDOM', '[stack]'],
  ] as const) {
    const mapping = findRange(stated.mappings, auxv.get(tag) ?? -1n);
    if (mapping) mapping.name ??= name;
  }
  return { memory: new SavedMemory(core.source, regions, mappings), modules };
}

function addProcess(core: CoreFile, crash: Crash, memory: ProcessMemory, auxv: Auxv): void {
  const status = readProcessStatus(core);
  const start = readInitialStack(memory, auxv, core.wordSize);
  const program = crash.modules.find(({ base = 0n, size = 0 }) =>
    findRange([{ base, size }], auxv.get('AT_ENTRY') ?? -1n),
  );
  crash.product = program?.path ? program.name : status?.name;
  crash.process = {
    id: status?.id,
    commandLine: joinArguments(start?.arguments ?? []) ?? status?.commandLine,
    environment: start && fieldsOf(start.environment, '='),
  };
  addDetails(crash, 'Process', { Name: status?.name, 'Parent id': status?.parentId });
}

function readReason(
  core: CoreFile,
  { signal, context }: ThreadStatus,
  crash: Crash,
): CrashReason | undefined {
  if (DEBUGGER_SIGNALS.includes(signal)) return undefined;
  const info = readSignalInfos(core).find((candidate) => candidate.signal === signal);
  const instruction = context[CPUS[core.cpu].instructionPointer] ?? 0n;
  const isFault = info !== undefined && info.code > 0 && info.code !== SI_KERNEL;
  const { type } = linuxReason({ code: signal, flags: info?.code ?? 0, address: instruction });
  if (info && info.code <= 0) {
    addDetails(crash, 'Process', {
      'Signal sent by':
        info.senderId === crash.process.id ? 'the process itself' : `process ${info.senderId}`,
    });
  }
  // Without its fault address, the instruction's would be taken for the memory that a SIGSEGV touched.
  const isAccess = /^SIG(?:SEGV|BUS)/.test(type);
  return {
    type: info?.code === 0 ? `${type} / SI_USER` : type,
    address: isFault ? info.address : isAccess ? undefined : instruction,
    code: signal,
    subcode: info?.code,
  };
}

/** The vdso carries `LINUX_VERSION_CODE`, whose last part stops at 255. */
function kernelVersion(modules: CoreModule[]): string | undefined {
  const [patch, minor, major] = noteOf(modules.at(-1)?.image, 'Linux', 0) ?? [];
  if (major === undefined) return undefined;
  return patch === 255 ? `${major}.${minor}` : `${major}.${minor}.${patch}`;
}
