// Program databases from MSVC and lld.
import { pagedSource } from '../../io/paged-source';
import { hasMagic } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { DebugId } from '../../model/debug-id';
import { baseName } from '../../model/paths';
import { readPeImage } from '../pe/image';
import type { SymbolContent, SymbolFormat } from '../symbol-format';
import { MSF_MAGIC } from './msf';
import { PdbFile } from './pdb-file';
import { savedFunctionTable } from './saved-unwind-data';
import { PdbTable } from './table';

const PDB_20_MAGIC = 'Microsoft C/C++ program database 2.00';

export const pdbFormat: SymbolFormat = {
  name: 'pdb',
  recognizes: (head) => hasMagic(head, MSF_MAGIC) || hasMagic(head, PDB_20_MAGIC),

  identify(source) {
    const pdb = PdbFile.open(source);
    if (!pdb) return [];
    const { dbi, info } = pdb;
    const contents: SymbolContent[] = dbi.isStripped ? ['names'] : ['lines', 'names'];
    if (dbi.cpu === 'x86' || savedFunctionTable(dbi)) contents.push('unwind');
    return [
      { format: 'pdb', debugId: DebugId.fromGuid(info.guid, dbi.age || info.age), cpu: dbi.cpu, contents },
    ];
  },

  open: (source, _identity, { siblings }) =>
    Promise.resolve().then(() => {
      const pdb = PdbFile.open(source);
      if (!pdb) throw new FormatError('it holds types alone, and describes no executable');
      const executable = siblings.find(
        ({ identity }) => identity.format === 'pe' && identity.contents.includes('code'),
      );
      const image = executable && readPeImage(pagedSource(executable.source), 'file');
      return new PdbTable(pdb, baseName(source.name), image);
    }),
};
