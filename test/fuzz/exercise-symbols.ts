// All that the engine asks of a symbol file: identity, names, lines, unwind rules, variables and sources.
import { NO_SYMBOLS } from '../../src/analysis/analyze';
import { Datum } from '../../src/analysis/variables/datum';
import { valueOf, type Value } from '../../src/analysis/variables/value';
import { sourceOfBytes, type ByteSource } from '../../src/io/byte-source';
import { FormatError } from '../../src/io/errors';
import { NO_CACHE } from '../../src/io/index-cache';
import { fromLittleEndian } from '../../src/io/little-endian';
import { CPUS, type Cpu } from '../../src/model/cpu';
import { demangle } from '../../src/symbols/demangle';
import { FORMATS } from '../../src/symbols/search/formats';
import { MergedTable } from '../../src/symbols/search/merged-table';
import type { SymbolProvider } from '../../src/symbols/symbol-provider';
import type { SymbolTable } from '../../src/symbols/symbol-table';

const MOST_OFFSETS = 24;

/** Every word of it points back into it, so that lists and pointers go round. */
const read = (address: bigint, length: number) =>
  Uint8Array.from(
    { length: Math.min(length, 4096) },
    (_, at) => [0x10, 0x80, 0, 0, 0, 0, 0, 0][(Number(address & 7n) + at) % 8],
  );
export const memory = {
  ranges: [],
  mappings: [],
  read,
  readUnsigned: (address: bigint, size: number) => fromLittleEndian(read(address, size)),
};

function identified(source: ByteSource) {
  const format = FORMATS.find((each) => each.recognizes(source.read(0, 64)));
  return format?.identify(source).map((identity) => ({ format, source, identity })) ?? [];
}

/** Opens each image of the first file. The others are its siblings and the files that it refers to. */
export async function openTables([own, ...others]: ByteSource[]) {
  const siblings = others.flatMap(identified).filter(({ identity }) => identity.contents.includes('code'));
  const findRelated = ({ path }) => others.filter(({ name }) => name.endsWith(path.split('/').at(-1)));
  const tables = [];
  for (const { format, identity } of identified(own)) {
    tables.push({
      ...identity,
      name: own.name,
      table: await format.open(own, identity, { cache: NO_CACHE, siblings, findRelated }),
    });
  }
  if (tables.length === 0) throw new FormatError('it is no symbol file');
  return tables;
}

/** Gives every module these files. */
export async function providerOf(files: Uint8Array[]): Promise<SymbolProvider> {
  const sources = files.map((bytes) => sourceOfBytes('symbols', bytes));
  const parts = [];
  for (const source of sources)
    parts.push(...(await openTables([source, ...sources.filter((other) => other !== source)])));
  const table = new MergedTable(parts);
  return { load: async (module, crash) => ({ ...(await NO_SYMBOLS.load(module, crash)), table }) };
}

/** A spread of the offsets at which an intact table gives a new answer. */
export function offsetsOf(table: SymbolTable) {
  const offsets = [];
  let last = '';
  for (let offset = 0; offset < 0x30000; offset += 4) {
    if (table.isCode?.(offset) === false) continue;
    const frames = table.framesAt(offset);
    const answer =
      frames.length > 0 || table.unwindRuleAt(offset) ? JSON.stringify(frames) + (offset >> 4) : '';
    if (answer && answer !== last) offsets.push(offset);
    last = answer;
  }
  return offsets.filter((_, index) => index % Math.ceil(offsets.length / MOST_OFFSETS) === 0);
}

export function exerciseTable(table: SymbolTable, offsets: number[], cpu: Cpu = 'amd64') {
  const registers = Object.fromEntries(CPUS[cpu].registers.map((name) => [name, 0x8000n]));
  const space = {
    cpu,
    pointerSize: CPUS[cpu].pointerSize,
    read,
    functionAt: () => undefined,
    definitionOf: (name: string) => table.typeNamed?.(name),
  };
  const frame = {
    cpu,
    registers,
    memory,
    moduleBase: 0n,
    cfa: 0x8040n,
    floatRegisters: Array(32).fill(1n),
    caller: () => frame,
  };
  for (const [index, offset] of offsets.entries()) {
    unlessDamaged(() => {
      for (const { function: name, file } of table.framesAt(offset)) {
        if (name) demangle(name);
        if (file) table.sourceRecordAt?.(offset, file);
      }
    });
    unlessDamaged(() => [
      table.isCode?.(offset),
      table.readImage?.(offset, 16),
      table.readConstant?.(offset, 8),
      table.parameterSizeAt?.(offset),
    ]);
    for (const interrupted of [true, false]) {
      const callee = {
        ...frame,
        interrupted,
        calleeParameterSize: 4 * (index % 2),
        isReturnAddress: () => index % 3 > 0,
      };
      unlessDamaged(() => table.unwindRuleAt(offset)?.unwind(callee));
    }
    // Variables take ten times as long as all the rest.
    if (index % 3 !== 1) continue;
    for (const variable of unlessDamaged(() => table.variablesAt?.(offset))?.flat() ?? []) {
      expand(
        valueOf('', () => new Datum(space, variable.type(frame), variable.locate(frame))),
        2,
      );
    }
  }
  unlessDamaged(() => table.typeNamed?.('store::Shelf<int>'));
}

function expand({ children }: Value, depth: number) {
  if (depth > 0) for (const child of children?.slice(0, 3) ?? []) expand(child, depth - 1);
}

function unlessDamaged<Result>(lookUp: () => Result) {
  try {
    return lookUp();
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
  }
}
