import type { ByteReader } from '../../io/byte-reader';
import type { CrashReason, SystemInfo } from '../../model/crash';
import type { ExceptionRecord } from '../codes/exception-record';
import { linuxReason } from '../codes/linux-reason';
import { isApple, machReason } from '../codes/mach-reason';
import { windowsReason } from '../codes/windows-reason';
import { readAddress } from './addresses';
import { decodeUtf16, readLocation, type DumpFile, type Location } from './dump-file';

const MAXIMUM_PARAMETERS = 15;
const PARAMETER_BYTES = 8;
const ASSERTION_TEXT_BYTES = 256;

const ASSERTION_KINDS: Partial<Record<number, string>> = {
  1: 'Invalid parameter passed to a library function',
  2: 'Pure virtual function called',
};

export interface DumpException {
  threadId: number;
  reason: CrashReason;
  context: Location;
}

/** LLDB writes an exception for each stopped thread, so a fault is preferred to a mere stop. */
export function readException(dump: DumpFile, system: SystemInfo): DumpException | undefined {
  const exceptions = dump
    .streamsNamed('Exception')
    .flatMap((stream) => dump.parse(stream, (reader) => parseException(reader, system)) ?? []);
  return exceptions.find(({ reason }) => !reason.requested) ?? exceptions[0];
}

/** Breakpad's record of a failure in the C runtime, as a sentence. */
export function readAssertion(dump: DumpFile): string | undefined {
  return dump.read('AssertionInfo', (stream) => {
    const text = (): string => decodeUtf16(stream.bytes(ASSERTION_TEXT_BYTES));
    const [expression, inFunction, file, line] = [text(), text(), text(), stream.u32()];
    const kind = ASSERTION_KINDS[stream.u32()];
    // Breakpad's out-of-process writer adds the stream, blank, to every dump.
    if (!kind && !expression && !inFunction && !file) return undefined;
    return [
      kind ?? 'Assertion failed',
      expression && `: ${expression}`,
      inFunction && ` in ${inFunction}`,
      file && ` at ${file}:${line}`,
    ].join('');
  });
}

function parseException(stream: ByteReader, system: SystemInfo): DumpException {
  const [threadId, code, flags] = [stream.u32(), stream.skip(4).u32(), stream.u32()];
  const address = readAddress(stream.skip(8), system.cpu);
  const count = Math.min(stream.u32(), MAXIMUM_PARAMETERS);
  const slots = stream.skip(4).take(MAXIMUM_PARAMETERS * PARAMETER_BYTES);
  // Mach's codes have 64 bits on every CPU.
  const parameters = Array.from({ length: count }, () =>
    isApple(system.os) ? slots.u64() : readAddress(slots, system.cpu),
  );
  const reason = {
    ...reasonOf({ code, flags, address, parameters }, system),
    code,
    subcode: flags,
    parameters,
  };
  return { threadId, reason, context: readLocation(stream) };
}

function reasonOf(record: ExceptionRecord, { os, cpu }: SystemInfo): CrashReason {
  if (record.code === 0 && record.parameters.length === 0) return { type: 'DUMP_REQUESTED', requested: true };
  if (os === 'Linux' || os === 'Android') return linuxReason(record);
  return isApple(os) ? machReason(record, cpu) : windowsReason(record);
}
