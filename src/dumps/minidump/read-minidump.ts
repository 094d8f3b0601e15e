// Reads a minidump from dbghelp, Breakpad or Crashpad. Entry points: `isMinidump` and `readMinidump`.
import { hasMagic, type ByteSource } from '../../io/byte-source';
import type { Capture } from '../../model/capture';
import { CPUS } from '../../model/cpu';
import { createCrash, type Thread } from '../../model/crash';
import { findStack } from '../find-stack';
import { readContext } from './contexts';
import { DumpFile } from './dump-file';
import { readException } from './exception';
import { readMemory } from './memory';
import { readModules, readUnloadedModules } from './modules';
import { readSystem } from './system';
import { readThreadNames, readThreadRecords, readThreadRoles } from './threads';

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
  const names = readThreadNames(dump);
  const roles = readThreadRoles(dump);
  const crashing = records.findIndex(({ id }) => id === (exception?.threadId ?? roles.requesterId));
  const threads = records.map((record, index): Thread => {
    const atFault = index === crashing && exception && cpu && readContext(dump, exception.context, cpu);
    const context = atFault || (cpu && readContext(dump, record.context, cpu));
    const stackPointer = cpu && context?.[CPUS[cpu].stackPointer];
    const stack = stackPointer === undefined ? undefined : findStack(memory, stackPointer, record.stack);
    const wroteDump = record.id === roles.writerId && index !== crashing;
    return { id: record.id, name: names.get(record.id), context, stack, wroteDump, frames: [] };
  });
  const crash = createCrash('Minidump', {
    system,
    threads,
    time: dump.timestamp * 1000 || undefined,
    reason: exception?.reason,
    crashingThread: crashing < 0 ? undefined : crashing,
    modules: readModules(dump, system),
    unloadedModules: readUnloadedModules(dump, system),
  });
  crash.warnings.push(...dump.warnings);
  return { crash, memory, streams: dump.streams };
}
