// Opens the PE and PDB fixtures, and unwinds one frame with them.
import fs from 'node:fs';
import { sourceOfBytes } from '../../src/io/byte-source';
import { NO_CACHE } from '../../src/io/index-cache';
import type { Cpu, Registers } from '../../src/model/cpu';
import { baseName } from '../../src/model/paths';
import { pdbFormat } from '../../src/symbols/pdb/format';
import { peFormat } from '../../src/symbols/pe/format';
import type { SymbolTable } from '../../src/symbols/symbol-table';
import { Bytes } from './minidump-builder-bytes';
import { memoryOf, store } from './native-symbols';
import { fixture } from './scratch';

export const windowsBytes = (name: string) => fs.readFileSync(fixture(`windows/${name}`));

/** A fixture by its name, or the bytes of a file. */
type File = string | Uint8Array;

export function identifyWindows(file: File) {
  const source =
    typeof file === 'string' ? sourceOfBytes(file, windowsBytes(file)) : sourceOfBytes('built', file);
  const format = peFormat.recognizes(source.read(0, 64)) ? peFormat : pdbFormat;
  return { source, format, identity: format.identify(source)[0] };
}

export function openWindows(file: File, ...siblings: File[]) {
  const { source, format, identity } = identifyWindows(file);
  return format.open(source, identity, {
    cache: NO_CACHE,
    siblings: siblings.map(identifyWindows),
    findRelated: () => [],
  });
}

/** Every fixture's code lies in its first section. */
export const CODE_OFFSETS = Array.from({ length: 0x200 }, (_, at) => 0x1000 + at);

export function offsetsIn(table: SymbolTable, name: string) {
  return CODE_OFFSETS.filter((offset) => table.framesAt(offset).at(-1)?.function === name);
}

/** Each frame as `function file:line`. */
export function framesText(table: SymbolTable, offset: number) {
  const text = table
    .framesAt(offset)
    .map((frame) => `${frame.function}${frame.file ? ` ${baseName(frame.file)}:${frame.line ?? ''}` : ''}`);
  return text.join(' < ');
}

/** What the table says anywhere in the code, each answer once. */
export const answersOf = (table: SymbolTable) =>
  [...new Set(CODE_OFFSETS.map((offset) => framesText(table, offset)))].filter(Boolean);

export const STACK = 0x8000n;
export const RETURN = 0x7000_1234n;

/** `stack` holds the words from `STACK` on. `RETURN` is the only return address. */
export function unwindAt(
  table: SymbolTable,
  offset: number,
  frame: { cpu: Cpu; registers: Registers; stack?: (number | bigint)[]; interrupted?: boolean },
) {
  const { cpu, registers, stack = [], interrupted = true } = frame;
  const memory = memoryOf(store(new Map(), STACK, new Bytes().integers(cpu === 'x86' ? 4 : 8, stack).done()));
  const isReturnAddress = (address: bigint) => address === RETURN;
  return table.unwindRuleAt(offset)?.unwind({
    cpu,
    registers,
    memory,
    moduleBase: 0n,
    interrupted,
    calleeParameterSize: 0,
    isReturnAddress,
  });
}
