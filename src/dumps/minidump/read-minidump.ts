// Reads a minidump from dbghelp, Breakpad or Crashpad. Entry points: `isMinidump` and `readMinidump`.
import { hasMagic, type ByteSource } from '../../io/byte-source';
import { LIMITS } from '../../io/limits';
import type { Capture } from '../../model/capture';
import { CPUS } from '../../model/cpu';
import { createCrash, type CrashReason } from '../../model/crash';
import { applyAnnotatedFacts } from '../annotated-facts';
import { attach } from '../attachments';
import { addThreads } from './assemble-threads';
import { addCrashpadInfo } from './crashpad-info';
import { DumpFile } from './dump-file';
import { readAssertion, readException } from './exception';
import { addLinuxStreams } from './linux-streams';
import { addMacCrashInfo } from './mac-crash-info';
import { readMemory } from './memory';
import { addHandles, addMiscStreams } from './misc-streams';
import { readModules, readUnloadedModules } from './modules';
import { readSystem } from './system';
import { readThreadRecords } from './threads';
import { addWindowsProcess } from './windows-process';

export function isMinidump(head: Uint8Array): boolean {
  return hasMagic(head, 'MDMP');
}

/** Throws an InputError only where nothing can be read. `source` must stay open while the capture is used. */
export function readMinidump(source: ByteSource): Capture {
  const dump = new DumpFile(source);
  const system = readSystem(dump);
  const { cpu } = system;
  const records = readThreadRecords(dump, cpu);
  const memory = readMemory(dump, cpu, records);
  const exception = readException(dump, system);
  const modules = readModules(dump, system);
  const crash = createCrash('Minidump', {
    product: modules[0]?.path ? modules[0].name.replace(/\.exe$/i, '') : undefined,
    version: modules[0]?.version,
    time: dump.timestamp * 1000 || undefined,
    system,
    reason: withAssertion(exception?.reason, readAssertion(dump)),
    modules,
    unloadedModules: readUnloadedModules(dump, system),
  });
  addThreads(dump, crash, memory, records, exception);

  addMiscStreams(dump, crash);
  const teb = records[crash.crashingThread ?? 0]?.teb;
  if (system.os === 'Windows NT' && cpu && teb) addWindowsProcess(crash, memory, teb, CPUS[cpu].pointerSize);
  addLinuxStreams(dump, crash);
  addCrashpadInfo(dump, crash);
  addMacCrashInfo(dump, crash);
  addHandles(dump, crash);
  applyAnnotatedFacts(crash);
  crash.warnings = dump.summarizeWarnings();

  const capture: Capture = { crash, memory, streams: dump.streams };
  for (const stream of dump.streamsNamed('Logcat')) {
    const attachment = { name: 'logcat.txt', size: stream.size, description: "Android's log" };
    attach(capture, attachment, () => Promise.resolve(stream.read(0, LIMITS.smallFileBytes)));
  }
  return capture;
}

function withAssertion(
  reason: CrashReason | undefined,
  assertion: string | undefined,
): CrashReason | undefined {
  return assertion === undefined ? reason : { type: 'Assertion failure', ...reason, assertion };
}
