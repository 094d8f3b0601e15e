// Joins the thread list with the exception, the names and the memory.
import { CPUS, type Registers } from '../../model/cpu';
import type { Crash, Thread } from '../../model/crash';
import type { ProcessMemory } from '../../model/memory';
import { findStack } from '../find-stack';
import { readContext, readFloatContext } from './contexts';
import type { DumpFile, Location } from './dump-file';
import type { DumpException } from './exception';
import { readThreadNames, readThreadRoles, type ThreadRecord } from './threads';
import { isWow64, readWow64Context } from './wow64';

type ContextReader = (location: Location, teb: bigint) => Registers | undefined;

export function addThreads(
  dump: DumpFile,
  crash: Crash,
  memory: ProcessMemory,
  listed: ThreadRecord[],
  exception: DumpException | undefined,
): void {
  const { writerId, requesterId } = readThreadRoles(dump);
  const records = [...listed, ...unlistedThread(listed, exception)];
  const crashing = records.findIndex(({ id }) => id === (exception?.threadId ?? requesterId));
  if (crashing >= 0) crash.crashingThread = crashing;
  if (records.length === 0) dump.warnings.add('The dump holds no threads.');

  // The thread list shows the crashing thread inside its handler; the exception has it at the fault.
  const contextsBy = (read: ContextReader): (Registers | undefined)[] =>
    records.map(
      ({ context, teb }, index) =>
        (index === crashing && exception?.context.size ? read(exception.context, teb) : undefined) ??
        read(context, teb),
    );
  const inner = isWow64(crash)
    ? contextsBy((location, teb) => readWow64Context(dump, memory, teb, location))
    : [];
  const hasInner = inner.some(Boolean);
  if (hasInner) crash.system.cpu = 'x86';
  else if (inner.length > 0) {
    dump.warnings.add(
      "A 64-bit tool dumped this 32-bit process without its memory, so the program's own stacks are missing.",
    );
  }
  const { cpu } = crash.system;
  const contexts = hasInner ? inner : contextsBy((location) => cpu && readContext(dump, location, cpu));

  const names = readThreadNames(dump);
  crash.threads = records.map(({ id, stack: recorded, context: listedContext }, index): Thread => {
    const context = contexts[index];
    const stackPointer = cpu && context?.[CPUS[cpu].stackPointer];
    const stack = stackPointer === undefined ? undefined : findStack(memory, stackPointer, recorded);
    const thread: Thread = { id, name: names.get(id), context, stack, frames: [] };
    const location = index === crashing && exception?.context.size ? exception.context : listedContext;
    const floatRegisters = cpu && !hasInner ? readFloatContext(dump, location, cpu) : undefined;
    if (floatRegisters) thread.floatRegisters = floatRegisters;
    if (id === writerId && index !== crashing) thread.wroteDump = true;
    if (!context) thread.endedEarly = "The dump does not hold this thread's registers.";
    return thread;
  });
}

/** The exception alone is enough to walk its thread, should the list have lost it. */
function unlistedThread(listed: ThreadRecord[], exception: DumpException | undefined): ThreadRecord[] {
  if (!exception?.context.size || listed.some(({ id }) => id === exception.threadId)) return [];
  return [
    { id: exception.threadId, teb: 0n, stack: { base: 0n, size: 0, offset: 0 }, context: exception.context },
  ];
}
