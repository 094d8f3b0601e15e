// Opens the ELF and Mach-O fixtures, whose code has marks at known source lines.
import fs from 'node:fs';
import path from 'node:path';
import { sourceOfBytes, type ByteSource } from '../../src/io/byte-source';
import { NO_CACHE } from '../../src/io/index-cache';
import type { Cpu } from '../../src/model/cpu';
import type { ProcessMemory } from '../../src/model/memory';
import { elfFormat } from '../../src/symbols/elf/format';
import { machoFormat } from '../../src/symbols/macho/format';
import type { SymbolContext } from '../../src/symbols/symbol-format';
import type { SymbolTable } from '../../src/symbols/symbol-table';
import { fixture } from './scratch';

export const nativeBytes = (name: string) => new Uint8Array(fs.readFileSync(fixture(`dwarf/${name}`)));
export const nativeSource = (name: string) => sourceOfBytes(name, nativeBytes(name));

export async function openNative(
  file: string | ByteSource,
  { cpu, ...context }: Partial<SymbolContext> & { cpu?: Cpu } = {},
) {
  const source = typeof file === 'string' ? nativeSource(file) : file;
  const format = elfFormat.recognizes(source.read(0, 64)) ? elfFormat : machoFormat;
  const identity = format.identify(source).find((found) => !cpu || found.cpu === cpu);
  const findRelated: SymbolContext['findRelated'] = (wanted) => {
    const name = `elf/${path.basename(wanted.path)}`;
    return fs.statSync(fixture(`dwarf/${name}`), { throwIfNoEntry: false })?.isFile()
      ? [nativeSource(name)]
      : [];
  };
  return format.open(source, identity, { cache: NO_CACHE, siblings: [], findRelated, ...context });
}

/** The module offset of `MARK(number)`. */
export function markIn(image: SymbolTable, number: number) {
  const mark = Buffer.from([number, 0xe0, 0xe9, 0x5c]);
  for (let offset = 0; offset < 0x30000; offset++) {
    if (image.isCode(offset) && mark.equals(image.readImage(offset, 4))) return offset;
  }
  throw new Error(`the code has no mark ${number}`);
}

/** Each frame as `function file:line`, without the parameters, which only some compilers record. */
export function framesAtMark(table: SymbolTable, number: number, image = table) {
  return table.framesAt(markIn(image, number)).map((frame) => {
    const name = frame.function?.replace(/\((?!anonymous)[^()]*\)$/, '');
    return frame.file ? `${name} ${path.posix.normalize(frame.file)}:${frame.line}` : name;
  });
}

/** What the sources say about each mark of the `shelf` program. */
export const SHELF_FRAMES = {
  1: [
    'store::Shelf<int>::put /demo/src/shelf.h:11',
    'store::(anonymous namespace)::fill /demo/src/shelf.cpp:6',
    'store::Shelf<int>::restock /demo/src/shelf.cpp:16',
  ],
  2: ['store::(anonymous namespace)::weigh /demo/src/shelf.cpp:10'],
  3: ['start /demo/src/shelf.cpp:29'],
  4: ['tally /demo/src/audit.cpp:7', 'store::audit /demo/src/audit.cpp:11'],
};

export function shelfFrames(table: SymbolTable, image = table) {
  return Object.fromEntries([1, 2, 3, 4].map((number) => [number, framesAtMark(table, number, image)]));
}

/** Memory that has exactly the bytes in the map. */
export function memoryOf(bytes: Map<bigint, number>): ProcessMemory {
  const read = (address: bigint, length: number) => {
    const found = [];
    for (let at = address; found.length < length && bytes.has(at); at++) found.push(bytes.get(at));
    return Uint8Array.from(found);
  };
  const readUnsigned = (address: bigint, size: number) => {
    const found = read(address, size);
    return found.length === size
      ? found.reduceRight((sum, byte) => sum * 256n + BigInt(byte), 0n)
      : undefined;
  };
  return { ranges: [], mappings: [], read, readUnsigned };
}

export function store(memory: Map<bigint, number>, address: bigint, bytes: Uint8Array) {
  bytes.forEach((byte, at) => memory.set(address + BigInt(at), byte));
  return memory;
}
