import type { Cpu } from '../../model/cpu';
import type { SavedRegion } from '../saved-memory';
import { readAddress } from './addresses';
import { readLocation, type DumpFile, type Location } from './dump-file';

const THREAD_BYTES = 48;
const THREAD_EX_BYTES = 64;
const THREAD_NAME_BYTES = 12;

/** `MINIDUMP_THREAD`. */
export interface ThreadRecord {
  id: number;
  /** The address of Windows' thread environment block. */
  teb: bigint;
  /** Its offset is zero where the bytes are to be found in the memory lists. */
  stack: SavedRegion;
  context: Location;
}

export function readThreadRecords(dump: DumpFile, cpu: Cpu | undefined): ThreadRecord[] {
  const entries =
    dump.read('ThreadList', (stream) => dump.list(stream, THREAD_BYTES, 'threads')) ??
    dump.read('ThreadExList', (stream) => dump.list(stream, THREAD_EX_BYTES, 'threads'));
  return (entries ?? []).map((entry) => ({
    id: entry.u32(),
    teb: readAddress(entry.skip(12), cpu),
    stack: { base: readAddress(entry, cpu), ...readLocation(entry) },
    context: readLocation(entry),
  }));
}

export function readThreadNames(dump: DumpFile): Map<number, string> {
  const names = new Map<number, string>();
  const entries = dump.read('ThreadNames', (stream) => dump.list(stream, THREAD_NAME_BYTES, 'thread names'));
  for (const entry of entries ?? []) {
    const [id, offset] = [entry.u32(), entry.u64Number()];
    const name = offset === 0 ? undefined : dump.attempt('thread names', () => dump.string(offset));
    if (name) names.set(id, name);
  }
  return names;
}

/** Breakpad's note of which thread wrote the dump and which asked for it. */
export function readThreadRoles(dump: DumpFile): { writerId?: number; requesterId?: number } {
  const roles = dump.read('BreakpadInfo', (stream) => {
    const [validity, writerId, requesterId] = [stream.u32(), stream.u32(), stream.u32()];
    return {
      writerId: validity & 1 ? writerId : undefined,
      requesterId: validity & 2 ? requesterId : undefined,
    };
  });
  return roles ?? {};
}
