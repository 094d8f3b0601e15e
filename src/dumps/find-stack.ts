import {
  findRange,
  lastStartingBy,
  rangeContains,
  type AddressRange,
  type ProcessMemory,
} from '../model/memory';
import { endOf } from './saved-memory';

/** How far a stack pointer can have run past the stack that the writer recorded for its thread. */
const OVERRUN_OF_OWN_STACK = 64n * 1024n * 1024n;
/** The same for memory that is only likely to be the stack: Linux keeps a gap of 1 MB below one. */
const OVERRUN_OF_ANY_RANGE = 1024n * 1024n;
/** Writers also save small pieces around pointers, which are no stacks. */
const SMALLEST_OVERFLOWN_STACK = 4096;
/** A stack lies in a few ranges at most; the bound keeps a dump of countless threads and ranges quick. */
const RANGES_TO_TRY = 64;

/**
 * The saved memory to walk from `stackPointer`. After an overflow the pointer lies in the guard area,
 * which no writer can save, and the stack is what begins just above it.
 */
export function findStack(
  memory: ProcessMemory,
  stackPointer: bigint,
  recorded?: AddressRange,
): AddressRange | undefined {
  const own = recorded && savedPartOf(memory, recorded);
  if (own && rangeContains(own, stackPointer)) return own;
  const isJustAbove = (range: AddressRange, distance: bigint): boolean =>
    range.base > stackPointer && range.base - stackPointer <= distance;
  const holder = findRange(memory.ranges, stackPointer);
  if (holder && own && endOf(holder) === own.base) return { base: holder.base, size: holder.size + own.size };
  // gdb saves a guard page as zeros.
  const mayBeStack = (range: AddressRange): boolean =>
    findRange(memory.mappings, range.base)?.writable !== false;
  if (holder && mayBeStack(holder)) return { ...holder };
  if (own && isJustAbove(own, OVERRUN_OF_OWN_STACK)) return own;
  const above = rangesAbove(memory.ranges, stackPointer).find(
    (range) =>
      isJustAbove(range, OVERRUN_OF_ANY_RANGE) && range.size >= SMALLEST_OVERFLOWN_STACK && mayBeStack(range),
  );
  const stack = above ?? holder;
  return stack && { ...stack };
}

function rangesAbove(sorted: readonly AddressRange[], address: bigint): AddressRange[] {
  const first = lastStartingBy(sorted, address) + 1;
  return sorted.slice(first, first + RANGES_TO_TRY);
}

function savedPartOf(memory: ProcessMemory, { base, size }: AddressRange): AddressRange | undefined {
  let saved = 0;
  for (let count = 0; saved < size && count < RANGES_TO_TRY; count++) {
    const range = findRange(memory.ranges, base + BigInt(saved));
    if (!range) break;
    saved = Number(endOf(range) - base);
  }
  return saved > 0 ? { base, size: Math.min(saved, size) } : undefined;
}
