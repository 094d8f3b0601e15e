import { breakpadFormat } from '../breakpad/format';
import { elfFormat } from '../elf/format';
import { machoFormat } from '../macho/format';
import { pdbFormat } from '../pdb/format';
import { peFormat } from '../pe/format';
import type { SymbolFormat } from '../symbol-format';

export const FORMATS: readonly SymbolFormat[] = [elfFormat, peFormat, pdbFormat, machoFormat, breakpadFormat];
