// The arguments and environment that the kernel put at the top of the main thread's stack:
// argc, the argument pointers, zero, the environment pointers, zero, the auxiliary vector, then the strings.
import { ByteReader } from '../../io/byte-reader';
import { LIMITS } from '../../io/limits';
import type { ProcessMemory } from '../../model/memory';
import type { Auxv } from '../auxv';
import type { WordSize } from './elf-layout';

/** The vector ends just below the bytes that `AT_RANDOM` points at. */
const AUXV_SEARCH_WORDS = 512;
/** No stack lies this low, so a smaller word among the pointers is the count. */
const MOST_ARGUMENTS = 1_000_000;
const SHORT_STRING_BYTES = 256;
/** Linux's `MAX_ARG_STRLEN`. */
const LONGEST_ARGUMENT = 128 * 1024;

export function readCString(
  memory: ProcessMemory,
  address: bigint | undefined,
  longest: number,
): string | undefined {
  if (!address) return undefined;
  const start = memory.read(address, SHORT_STRING_BYTES);
  const bytes = start.includes(0) ? start : memory.read(address, longest);
  return bytes.length > 0 ? new ByteReader(bytes, 'a string').cString() : undefined;
}

export function readInitialStack(
  memory: ProcessMemory,
  auxv: Auxv,
  wordSize: WordSize,
): { arguments: string[]; environment: string[] } | undefined {
  const step = BigInt(wordSize);
  const words: bigint[] = [];
  let at = findAuxv(memory, auxv, wordSize);
  while (at !== undefined && words.length < MOST_ARGUMENTS) {
    const word = memory.readUnsigned((at -= step), wordSize);
    if (word === undefined) return undefined;
    if (word === 0n || word >= MOST_ARGUMENTS) {
      words.push(word);
      continue;
    }
    const [count, pointers] = [Number(word), words.reverse()];
    if (pointers[count] !== 0n) return undefined;
    let budget: number = LIMITS.stringBytes;
    const stringAt = (pointer: bigint): string[] => {
      const text = budget > 0 ? readCString(memory, pointer, LONGEST_ARGUMENT) : undefined;
      budget -= text?.length ?? 0;
      return text === undefined ? [] : [text];
    };
    return {
      arguments: pointers.slice(0, count).flatMap(stringAt),
      environment: pointers.slice(count).flatMap(stringAt),
    };
  }
  return undefined;
}

function findAuxv(memory: ProcessMemory, auxv: Auxv, wordSize: WordSize): bigint | undefined {
  const random = auxv.get('AT_RANDOM');
  if (random === undefined) return undefined;
  const step = BigInt(wordSize);
  const wordAt = (address: bigint): bigint | undefined => memory.readUnsigned(address, wordSize);
  const top = random - (random % step);
  // The entry for AT_RANDOM is the one word there that holds this address.
  for (let index = 1; index <= AUXV_SEARCH_WORDS; index++) {
    const at = top - BigInt(index) * step;
    if (wordAt(at) === random) return at - step * BigInt(2 * [...auxv.keys()].indexOf('AT_RANDOM') + 1);
  }
  return undefined;
}
