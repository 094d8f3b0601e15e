// Symbol and export tables give where some functions start, but not where they end. Naming an address after
// the nearest start would pin that name on every unlisted function that follows.
import { arm64EndsBefore, x86EndsBefore } from './code-extent';
import type { FunctionTable } from './function-table';
import type { PeImage } from './image';

/** Beyond this, code without a listed start is taken for another function. */
const LONGEST_UNCHECKED_FUNCTION = 16 * 1024;
/** Patterns that start before the address may end after it. */
const LOOK_AHEAD = 8;

/**
 * The start of the function that holds `rva`, if it is one of those that `startBefore` knows.
 * That gives the last listed start at or before an address.
 */
export function listedFunctionAt(
  image: PeImage,
  functions: FunctionTable | undefined,
  rva: number,
  startBefore: (rva: number) => number | undefined,
): number | undefined {
  const start = startBefore(rva);
  const entry = functions?.entryBefore(rva);
  if (entry && rva < entry.end) {
    // Assembly can have several entry points under one entry.
    if (start !== undefined && start >= entry.begin) return start;
    const entryPoint = functions?.entryPointOf(entry);
    return entryPoint !== undefined && startBefore(entryPoint) === entryPoint ? entryPoint : undefined;
  }
  if (start === undefined || (entry && entry.end > start) || rva - start > LONGEST_UNCHECKED_FUNCTION)
    return undefined;
  const code = image.mapped.read(start, rva - start + LOOK_AHEAD);
  if (code.length <= rva - start || image.cpu === 'arm') return undefined;
  return (image.cpu === 'arm64' ? arm64EndsBefore : x86EndsBefore)(code, rva - start) ? undefined : start;
}
