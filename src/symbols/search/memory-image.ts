// A module's image in the dump's own memory, which gives unwind data and exports with no file at all.
import type { ProcessMemory } from '../../model/memory';
import type { Module } from '../../model/module';
import { elfTableInMemory } from '../elf/memory-image';
import { openLoadedImage } from '../pe/loaded-image';
import type { SymbolIdentity } from '../symbol-format';
import type { TablePart } from './merged-table';

export function imageInMemory(
  module: Module,
  memory: ProcessMemory,
): { part: TablePart; identity?: SymbolIdentity } | undefined {
  const name = `${module.name} in the dump's memory`;
  const pe = openLoadedImage(module, memory);
  if (pe)
    return {
      identity: pe.identity,
      part: { name, contents: pe.identity.contents, table: pe.table, idle: true },
    };
  const table = module.base === undefined ? undefined : elfTableInMemory(memory, module.base);
  return table && { part: { name, contents: ['names', 'unwind'], table, idle: true } };
}
