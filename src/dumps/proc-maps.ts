import type { MemoryMapping } from '../model/memory';

const MAPS_LINE = /^([0-9a-f]{1,16})-([0-9a-f]{1,16}) ([r-])([w-])([x-])\S [0-9a-f]+ \S+ \d+/;

/** Reads the text of `/proc/PID/maps`. */
export function parseProcMaps(text: string): MemoryMapping[] {
  return text.split('\n').flatMap((line) => {
    const [fields, start, end, read, write, execute] = MAPS_LINE.exec(line) ?? [];
    if (fields === undefined) return [];
    const base = BigInt(`0x${start}`);
    const size = Number(BigInt(`0x${end}`) - base);
    const name = line.slice(fields.length).trim() || undefined;
    if (size <= 0) return [];
    return { base, size, readable: read === 'r', writable: write === 'w', executable: execute === 'x', name };
  });
}
