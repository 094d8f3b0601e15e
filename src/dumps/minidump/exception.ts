import type { CrashReason, SystemInfo } from '../../model/crash';
import type { ExceptionRecord } from '../codes/exception-record';
import { linuxReason } from '../codes/linux-reason';
import { machReason } from '../codes/mach-reason';
import { windowsReason } from '../codes/windows-reason';
import { readAddress } from './addresses';
import { readLocation, type DumpFile, type Location } from './dump-file';

const MAXIMUM_PARAMETERS = 15;
const PARAMETER_BYTES = 8;

export interface DumpException {
  threadId: number;
  reason: CrashReason;
  context: Location;
}

export function readException(dump: DumpFile, system: SystemInfo): DumpException | undefined {
  return dump.read('Exception', (stream) => {
    const [threadId, code, flags] = [stream.u32(), stream.skip(4).u32(), stream.u32()];
    const address = readAddress(stream.skip(8), system.cpu);
    const count = Math.min(stream.u32(), MAXIMUM_PARAMETERS);
    const slots = stream.skip(4).take(MAXIMUM_PARAMETERS * PARAMETER_BYTES);
    const isApple = system.os === 'Mac OS X' || system.os === 'iOS';
    const parameters = Array.from({ length: count }, () =>
      isApple ? slots.u64() : readAddress(slots, system.cpu),
    );
    const reason = { ...reasonOf({ code, flags, address, parameters }, system), code, parameters };
    return { threadId, reason, context: readLocation(stream) };
  });
}

function reasonOf(record: ExceptionRecord, { os, cpu }: SystemInfo): CrashReason {
  if (os === 'Linux' || os === 'Android') return linuxReason(record);
  if (os === 'Mac OS X' || os === 'iOS') return machReason(record, cpu);
  return windowsReason(record);
}
