// The symbol table that MinGW leaves in an executable unless it is stripped.
import { ByteReader } from '../../io/byte-reader';
import { readStringAt } from '../../io/paged-source';
import type { PeImage } from './image';
import { NameList } from './name-list';

const SYMBOL_BYTES = 18;
const IMAGE_SYM_CLASS_EXTERNAL = 2;
const IMAGE_SYM_CLASS_STATIC = 3;
const FUNCTION_TYPE = 0x20;

export function readCoffSymbols({ file, sections }: PeImage): NameList {
  const names = new Map<number, () => string>();
  if (!file) return new NameList(names);
  const reader = ByteReader.at(file.symbols, 0, file.symbols.size, 'the symbol table');
  const typed = new Set<number>();
  let hasPrivateFunctions = false;
  while (reader.remaining >= SYMBOL_BYTES) {
    const nameAt = reader.position;
    const offset = reader.skip(8).u32();
    const section = sections[reader.i16() - 1];
    const isFunction = (reader.u16() & 0x30) === FUNCTION_TYPE;
    const storage = reader.u8();
    const auxiliaryCount = reader.u8();
    reader.seek(reader.position + auxiliaryCount * SYMBOL_BYTES);
    // Functions in assembly have no type, and neither have the static symbols that stand for sections.
    const named = storage === IMAGE_SYM_CLASS_EXTERNAL || (storage === IMAGE_SYM_CLASS_STATIC && isFunction);
    if (!section?.executable || !named || typed.has(section.rva + offset)) continue;
    hasPrivateFunctions ||= storage === IMAGE_SYM_CLASS_STATIC;
    if (isFunction) typed.add(section.rva + offset);
    names.set(section.rva + offset, () => {
      const isShort = reader.seek(nameAt).u32() !== 0;
      return isShort
        ? reader.seek(nameAt).fixedString(8)
        : readStringAt(file.strings, reader.u32(), "a symbol's name");
    });
  }
  return new NameList(names, hasPrivateFunctions);
}
