import { ByteReader } from '../../io/byte-reader';
import { sliceSource, type ByteSource } from '../../io/byte-source';
import { pagedSource, readStringAt } from '../../io/paged-source';
import { readUnsigned } from '../dwarf/forms';
import type { MachOFile } from './macho-file';

const N_STAB_AND_TYPE = 0xee;
const N_SECT = 0x0e;

interface SymbolEntry {
  nameOffset: number;
  type: number;
  value: number;
}

/** Whether an entry gives a name to an address, as opposed to being imported or a debugger's note. */
export function isDefinition({ type, nameOffset }: SymbolEntry): boolean {
  return (type & N_STAB_AND_TYPE) === N_SECT && nameOffset !== 0;
}

/** The raw `nlist` entries of a Mach-O symbol table. */
export class SymbolEntries {
  readonly source: ByteSource;
  private readonly strings: ByteSource;

  constructor(private readonly file: MachOFile) {
    const { entries, strings } = file.symbols ?? {};
    this.source = sliceSource(file.source, entries?.offset ?? 0, entries?.size ?? 0);
    this.strings = pagedSource(sliceSource(file.source, strings?.offset ?? 0, strings?.size ?? 0));
  }

  *all(): Generator<SymbolEntry> {
    const { addressSize } = this.file;
    const reader = new ByteReader(this.source.read(0, this.source.size), 'the symbol table');
    while (reader.remaining >= 8 + addressSize) {
      yield { nameOffset: reader.u32(), type: reader.u8(), value: readUnsigned(reader.skip(3), addressSize) };
    }
  }

  nameAt(offset: number): string {
    return readStringAt(this.strings, offset, 'a symbol name');
  }
}
