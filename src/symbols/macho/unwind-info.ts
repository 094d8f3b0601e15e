// The two-level table in `__unwind_info`, which gives each function a 32-bit encoding of its frame.
import { ByteReader } from '../../io/byte-reader';
import type { ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { lastIndexWhere } from '../../io/sorted';

const WHAT = '__unwind_info';
const PAGE = { REGULAR: 2, COMPRESSED: 3 } as const;

export interface CompactEntry {
  /** A module offset. Neighbours with the same encoding share one entry. */
  start: number;
  encoding: number;
}

export function findCompactEntry(section: ByteSource, offset: number): CompactEntry | undefined {
  const u32 = (at: number): number => ByteReader.at(section, at, 4, WHAT).u32();
  const version = u32(0);
  if (version !== 1) throw new FormatError(`${WHAT} has the unknown version ${version}`);
  const [commonOffset, commonCount, indexOffset, indexCount] = [u32(4), u32(8), u32(20), u32(24)];
  const row = lastIndexWhere(indexCount, (at) => u32(indexOffset + 12 * at) <= offset);
  // The last row only marks the end of the code.
  if (row < 0 || row === indexCount - 1) return undefined;

  const [pageStart, page] = [u32(indexOffset + 12 * row), u32(indexOffset + 12 * row + 4)];
  const kind = u32(page);
  const [entries, count] = [page + (u32(page + 4) & 0xffff), u32(page + 4) >>> 16];
  if (kind === PAGE.REGULAR) {
    const found = lastIndexWhere(count, (at) => u32(entries + 8 * at) <= offset);
    return found < 0
      ? undefined
      : { start: u32(entries + 8 * found), encoding: u32(entries + 8 * found + 4) };
  }
  if (kind !== PAGE.COMPRESSED) throw new FormatError(`${WHAT} has a page of the unknown kind ${kind}`);
  const startOf = (at: number): number => pageStart + (u32(entries + 4 * at) & 0xffffff);
  const found = lastIndexWhere(count, (at) => startOf(at) <= offset);
  if (found < 0) return undefined;
  const number = u32(entries + 4 * found) >>> 24;
  const ownEncodings = page + (u32(page + 8) & 0xffff);
  const encodingAt =
    number < commonCount ? commonOffset + 4 * number : ownEncodings + 4 * (number - commonCount);
  return { start: startOf(found), encoding: u32(encodingAt) };
}
