// A module's image as far as a dump saved it: all of it in a full dump, often only the headers otherwise.
import { availableLength, type ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import type { ProcessMemory } from '../../model/memory';
import type { Module } from '../../model/module';
import type { SymbolContent, SymbolIdentity } from '../symbol-format';
import type { SymbolTable } from '../symbol-table';
import { readPdbReference } from './codeview';
import { readPeImage, type PeImage } from './image';
import { PeTable } from './table';

interface LoadedImage {
  /** Has the image's debug id and PDB name, if that part was saved. `contents` lists what was. */
  identity: SymbolIdentity;
  /** Answers with nothing, and does not throw, where the dump lacks the bytes. */
  table: SymbolTable;
}

/** Undefined unless the dump holds a PE header at the module's base. */
export function openLoadedImage(module: Module, memory: ProcessMemory): LoadedImage | undefined {
  const { name, base, size } = module;
  if (base === undefined || size === undefined) return undefined;
  const source: ByteSource = {
    name,
    size,
    read: (offset, length) => memory.read(base + BigInt(offset), availableLength(size, offset, length)),
  };
  const image = unlessUnsaved(() => readPeImage(source, 'loaded'));
  if (!image) return undefined;
  const reference = unlessUnsaved(() => readPdbReference(image));
  const table = new PeTable(image);
  return {
    identity: {
      format: 'pe',
      cpu: image.cpu,
      codeId: image.codeId,
      ...reference,
      contents: savedContents(image),
    },
    table: {
      framesAt: (offset) => unlessUnsaved(() => table.framesAt(offset)) ?? [],
      unwindRuleAt(offset) {
        const rule = unlessUnsaved(() => table.unwindRuleAt(offset));
        return rule && { ...rule, unwind: (callee) => unlessUnsaved(() => rule.unwind(callee)) };
      },
      isCode: (offset) => table.isCode(offset),
      readImage: (offset, length) => table.readImage(offset, length),
      parameterSizeAt: (offset) => unlessUnsaved(() => table.parameterSizeAt(offset)),
    },
  };
}

function savedContents(image: PeImage): SymbolContent[] {
  const isSaved = (range?: { rva: number; size: number }): boolean =>
    range !== undefined && [0, range.size - 1].every((at) => image.mapped.read(range.rva + at, 1).length > 0);
  const contents: SymbolContent[] = [];
  if (isSaved(image.directory('exports'))) contents.push('names');
  if (isSaved(image.directory('exceptions'))) contents.push('unwind');
  if (isSaved(image.sections.find((section) => section.executable))) contents.push('code');
  return contents;
}

function unlessUnsaved<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}
