// The small streams about the process and the machine.
import type { ByteReader } from '../../io/byte-reader';
import { decodeText } from '../../io/text';
import type { Crash } from '../../model/crash';
import { hex } from '../../model/hex';
import { addDetails } from '../details';
import { decodeUtf16, type DumpFile } from './dump-file';

const HAS_PROCESS_ID = 0x1;
const HAS_PROCESS_TIMES = 0x2;
const HAS_POWER_INFO = 0x4;
const HAS_INTEGRITY = 0x10;
const HAS_TIME_ZONE = 0x40;
const HAS_BUILD_STRING = 0x100;
const TIME_ZONE_ID_DAYLIGHT = 2;

const INTEGRITY_LEVELS: Partial<Record<number, string>> = {
  0: 'Untrusted',
  0x1000: 'Low',
  0x2000: 'Medium',
  0x3000: 'High',
  0x4000: 'System',
};

export function addMiscStreams(dump: DumpFile, crash: Crash): void {
  dump.read('MiscInfo', (stream) => addMiscInfo(stream, crash));
  const comments = [
    dump.read('CommentA', ({ data }) => decodeText(data).split('\0', 1)[0]),
    dump.read('CommentW', ({ data }) => decodeUtf16(data)),
  ];
  addDetails(crash, 'Process', { Comment: comments.filter(Boolean).join('\n').trim() });
}

export function addHandles(dump: DumpFile, crash: Crash): void {
  const textAt = (offset: number): string =>
    offset === 0 ? '' : (dump.attempt('handle names', () => dump.string(offset)) ?? '');
  const handles = dump.read('HandleData', (stream) => {
    const [headerBytes, entryBytes, count] = [stream.u32(), stream.u32(), stream.u32()];
    return dump.entries(stream.seek(0).skip(headerBytes), count, entryBytes, 'handles').map((entry) => ({
      name: hex(entry.u64()),
      value: `${textAt(entry.u32())} ${textAt(entry.u32())}`.trim(),
    }));
  });
  addDetails(crash, 'Handles', handles ?? []);
}

/** The record has grown with each Windows, and flags say which of its parts were filled. */
function addMiscInfo(info: ByteReader, crash: Crash): true {
  const flags = info.seek(4).u32();
  const has = (flag: number, end: number): boolean => (flags & flag) !== 0 && info.data.length >= end;
  if (has(HAS_PROCESS_ID, 12)) crash.process.id = info.seek(8).u32();
  if (has(HAS_PROCESS_TIMES, 24)) {
    crash.process.startTime = info.seek(12).u32() * 1000 || undefined;
    addDetails(crash, 'Process', { 'User time': `${info.u32()} s`, 'Kernel time': `${info.u32()} s` });
  }
  if (has(HAS_INTEGRITY, 48)) {
    const level = info.seek(44).u32();
    addDetails(crash, 'Process', { 'Integrity level': INTEGRITY_LEVELS[level] ?? hex(level) });
  }
  const megahertz = has(HAS_POWER_INFO, 28) ? info.seek(24).u32() : 0;
  addDetails(crash, 'System', {
    'CPU speed': megahertz > 0 ? `${megahertz} MHz` : undefined,
    'Time zone': has(HAS_TIME_ZONE, 232) ? describeTimeZone(info.seek(56)) : undefined,
    Build: has(HAS_BUILD_STRING, 752) ? decodeUtf16(info.seek(232).bytes(520)) : undefined,
  });
  return true;
}

function describeTimeZone(zone: ByteReader): string {
  const [id, bias] = [zone.u32(), zone.i32()];
  if (id === TIME_ZONE_ID_DAYLIGHT) zone.skip(84);
  const name = decodeUtf16(zone.bytes(64));
  const minutesEast = -(bias + zone.skip(16).i32());
  const [hours, minutes] = [Math.floor(Math.abs(minutesEast) / 60), Math.abs(minutesEast) % 60];
  return `${name} (UTC${minutesEast < 0 ? '-' : '+'}${hours}:${String(minutes).padStart(2, '0')})`.trim();
}
