// One pass over a .sym file notes where each kind of record lies.
import { readReusing, type ByteSource } from '../../io/byte-source';
import type { IndexCache } from '../../io/index-cache';
import { LIMITS } from '../../io/limits';
import { COLUMNS_PER_INDEX, RecordIndex, ZoneBuilder } from './record-index';
import { KINDS, scanRecords, type Kind } from './record-scan';
import { endOfWholeLines, overlongLine } from './sym-text';

export type SymIndex = Record<Kind, RecordIndex>;

const CACHE_KEY = 'sym-index-2';
/** Smaller files are indexed faster than a cache entry is read. */
const CACHED_FROM_BYTES = 1024 * 1024;
const CHUNK_BYTES = 256 * 1024;
/** A lookup reads a zone whole. Larger files get larger zones, to keep their index quick to load. */
const SMALLEST_ZONE_BYTES = 8 * 1024;
const USUAL_ZONES = 16 * 1024;

export function indexSymFile(text: ByteSource, cache: IndexCache, stamp: string | undefined): SymIndex {
  const build = (): Float64Array[] => findZones(text);
  const columns =
    stamp && text.size >= CACHED_FROM_BYTES ? cache.columns(`${CACHE_KEY}|${stamp}`, build) : build();
  const indexes = KINDS.map((name, kind) => {
    const own = columns.slice(kind * COLUMNS_PER_INDEX, (kind + 1) * COLUMNS_PER_INDEX);
    return [name, new RecordIndex(text, kind, own)];
  });
  return Object.fromEntries(indexes) as SymIndex;
}

function findZones(text: ByteSource): Float64Array[] {
  const builders = KINDS.map(() => new ZoneBuilder(Math.max(SMALLEST_ZONE_BYTES, text.size / USUAL_ZONES)));
  let buffer = new Uint8Array(Math.min(CHUNK_BYTES, text.size + 1));
  let offset = 0;
  const note = (kind: number, key: number, size: number, start: number, end: number): void =>
    builders[kind]?.add(key, size, offset + start, offset + end);
  for (let isLast = false; !isLast;) {
    const bytes = readReusing(text, offset, buffer);
    isLast = bytes.length < buffer.length;
    const end = isLast ? bytes.length : endOfWholeLines(bytes);
    if (end === 0 && !isLast) {
      if (buffer.length >= LIMITS.lineLength) throw overlongLine(offset);
      buffer = new Uint8Array(LIMITS.lineLength);
    }
    scanRecords(bytes.subarray(0, end), note);
    offset += end;
  }
  return builders.flatMap((builder) => builder.columns());
}
