// The Memory and Streams tabs: a list of ranges, and the hex view of one.
import { CPUS } from '../../../model/cpu';
import { bytesToHex, hex } from '../../../model/hex';
import { findRange, rangeContains, type AddressRange } from '../../../model/memory';
import type { Row } from '../views';
import { addressLabel, joined, pointerSize, sizeLabel, threadLabel } from './labels';
import { bytesKey, namePointer, parseBytesKey, targetOf } from './pointers';
import { listOf, tableEntry, type Entry, type ListState, type RowList } from './row-list';
import type { Scene } from './scene';

/** A browser cannot scroll through more than about a million rows, so larger ranges are listed in parts. */
const PART_BYTES = 4 * 1024 * 1024;
const MEMORY_ROW_BYTES = 8;
const STREAM_ROW_BYTES = 16;

/** Stacks come first, the crashing one on top. */
export function memoryEntries({ crash, capture }: Scene, state: ListState): Entry[] {
  const { ranges = [], mappings = [] } = capture.memory ?? {};
  const stacks = new Map<AddressRange | undefined, number>();
  for (const [index, { stack }] of crash.threads.entries()) {
    const range = stack && findRange(ranges, stack.base);
    if (range && (!stacks.has(range) || index === crash.crashingThread)) stacks.set(range, index);
  }
  const rankOf = (range: AddressRange): number => {
    const thread = stacks.get(range);
    return thread === undefined ? crash.threads.length : thread === crash.crashingThread ? -1 : thread;
  };
  const labelOf = (range: AddressRange): string | undefined => {
    const thread = stacks.get(range);
    if (thread !== undefined) return `Stack of ${threadLabel(crash, thread).replace('T', 't')}`;
    const module = crash.modules.find(
      ({ base, size = 0 }) => base !== undefined && rangeContains({ base, size }, range.base),
    );
    return module?.name ?? findRange(mappings, range.base)?.name;
  };
  return [...ranges]
    .sort((a, b) => rankOf(a) - rankOf(b))
    .flatMap((range) => {
      const label = labelOf(range);
      const stackPointer =
        crash.system.cpu &&
        crash.threads[stacks.get(range) ?? -1]?.context?.[CPUS[crash.system.cpu].stackPointer];
      return partsOf(range.size).flatMap(({ offset, size }) => {
        const part = { base: range.base + BigInt(offset), size };
        return tableEntry(state, {
          key: `range:${part.base}:${size}`,
          icon: stacks.has(range) ? 'layers' : 'blank',
          cells: [addressLabel(crash, part.base), label, sizeLabel(size)],
          target: stackPointer === undefined ? undefined : bytesKey(stackPointer),
          holds: (key) => rangeContains(part, parseBytesKey(key) ?? -1n),
        });
      });
    });
}

export function streamEntries({ capture }: Scene, state: ListState): Entry[] {
  return (capture.streams ?? []).flatMap(({ type, name, size: whole, damage }, index) =>
    partsOf(whole).flatMap(({ offset, size }) =>
      tableEntry(state, {
        key: `stream:${offset}:${size}:${index}`,
        icon: damage ? 'warning' : name ? 'blank' : 'question',
        cells: [
          joined([name ?? 'Unknown', offset > 0 && `+ ${hex(offset)}`, damage && `(${damage})`]),
          hex(type),
          sizeLabel(size),
        ],
      }),
    ),
  );
}

/** The hex view of the range or stream whose key is `subject`. */
export function byteList(scene: Scene, subject = ''): RowList {
  const { memory, streams } = scene.capture;
  const [kind, from = '0', size, index] = subject.split(':');
  const part = { base: BigInt(from), size: Number(size) };
  if (kind === 'range' && memory) {
    return hexList(
      part,
      MEMORY_ROW_BYTES,
      (address, length) => memory.read(address, length),
      (address, bytes) => ({
        address: addressLabel(scene.crash, address)?.slice(2) ?? '',
        ...pointersIn(scene, bytes),
      }),
    );
  }
  const stream = streams?.[Number(index)];
  if (!stream) return listOf([]);
  return hexList(
    part,
    STREAM_ROW_BYTES,
    (offset, length) => stream.read(Number(offset), length),
    (offset) => ({
      address: hex(offset, 8).slice(2),
    }),
  );
}

function partsOf(size: number): { offset: number; size: number }[] {
  return Array.from({ length: Math.max(1, Math.ceil(size / PART_BYTES)) }, (_, index) => ({
    offset: index * PART_BYTES,
    size: Math.min(PART_BYTES, size - index * PART_BYTES),
  }));
}

/** A byte of a row; undefined outside the range. */
type Cell = number | undefined;

/** Rows start at multiples of `width`, so that pointers line up even where the range does not. */
function hexList(
  range: AddressRange,
  width: number,
  read: (address: bigint, length: number) => Uint8Array,
  describe: (address: bigint, cells: Cell[]) => { address: string; pointers?: string; target?: string },
): RowList {
  const lead = Number(range.base % BigInt(width));
  const first = range.base - BigInt(lead);
  const length = Math.ceil((lead + range.size) / width);
  const rowAt = (index: number, address: bigint): Row => {
    const skipped = index === 0 ? lead : 0;
    const bytes = read(
      address + BigInt(skipped),
      Math.min(width, lead + range.size - index * width) - skipped,
    );
    const cells = Array.from({ length: width }, (_, at): Cell => bytes[at - skipped]);
    return {
      kind: 'bytes',
      key: bytesKey(address),
      bytes: cells.map((byte) => (byte === undefined ? '  ' : bytesToHex(Uint8Array.of(byte)))).join(' '),
      text: cells
        .map((byte) =>
          byte === undefined ? ' ' : byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '.',
        )
        .join(''),
      ...describe(address, cells),
    };
  };
  return {
    length,
    at(index) {
      const address = first + BigInt(index * width);
      return index < length ? { key: bytesKey(address), row: () => rowAt(index, address) } : undefined;
    },
    indexOfKey(key) {
      const address = parseBytesKey(key) ?? -1n;
      return rangeContains(range, address) ? Math.floor(Number(address - first) / width) : -1;
    },
  };
}

function pointersIn(scene: Scene, cells: Cell[]): { pointers?: string; target?: string } {
  const size = pointerSize(scene.crash);
  const names: string[] = [];
  let target: string | undefined;
  for (let at = 0; at < cells.length; at += size) {
    const word = cells.slice(at, at + size);
    if (word.includes(undefined)) continue;
    const value = word.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte ?? 0), 0n);
    const saved = targetOf(scene, value);
    const name = namePointer(scene, value) ?? (saved && hex(value));
    if (name) names.push(name);
    target ??= saved;
  }
  return { pointers: names.join('  ·  ') || undefined, target };
}
