// The dynamic loader's own list of libraries, for cores that do not name their mapped files.
import { LIMITS } from '../../io/limits';
import type { ProcessMemory } from '../../model/memory';
import { PT_DYNAMIC, type WordSize } from './elf-layout';
import { readCString } from './initial-stack';
import type { LoadedImage } from './loaded-image';

export const DT_DEBUG = 21n;
const MOST_DYNAMIC_ENTRIES = 1024;

const PATH_BYTES = 4096;

export function dynamicAddressOf(image: LoadedImage): bigint | undefined {
  return image.segments.find(({ type }) => type === PT_DYNAMIC)?.address;
}

/** Paths by the address of each library's dynamic section. */
export function readLinkMap(
  memory: ProcessMemory,
  program: LoadedImage,
  wordSize: WordSize,
): Map<bigint | undefined, string> {
  const wordAt = (base: bigint | undefined, index: number): bigint | undefined =>
    base ? memory.readUnsigned(base + BigInt(index * wordSize), wordSize) : undefined;
  const dynamic = dynamicAddressOf(program);
  let link: bigint | undefined;
  for (let entry = 0; entry < MOST_DYNAMIC_ENTRIES && wordAt(dynamic, 2 * entry); entry++) {
    if (wordAt(dynamic, 2 * entry) === DT_DEBUG) link = wordAt(wordAt(dynamic, 2 * entry + 1), 1);
  }
  const paths = new Map<bigint | undefined, string>();
  for (let count = 0; link && count < LIMITS.coreLibraries; link = wordAt(link, 3), count++) {
    const [path, itsDynamic] = [readCString(memory, wordAt(link, 1), PATH_BYTES), wordAt(link, 2)];
    if (path && itsDynamic) paths.set(itsDynamic, path);
  }
  return paths;
}
