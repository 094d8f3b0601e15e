// Windows executables and libraries.
import { hasMagic } from '../../io/byte-source';
import { pagedSource } from '../../io/paged-source';
import type { SymbolContent, SymbolFormat } from '../symbol-format';
import { readPdbReference } from './codeview';
import { gnuSection, readDebuglink, withGnuSections } from './gnu-sections';
import { hasPeHeader, readPeImage, type PeImage } from './image';
import { PeTable } from './table';

export const peFormat: SymbolFormat = {
  name: 'pe',
  recognizes: (head) => hasMagic(head, 'MZ'),

  identify(source) {
    if (!hasPeHeader(source)) return [];
    const image = readPeImage(source, 'file');
    const { cpu, codeId } = image;
    return [
      {
        format: 'pe',
        cpu,
        codeId,
        ...readPdbReference(image),
        ...readDebuglink(image),
        contents: contentsOf(image),
      },
    ];
  },

  open: (source, _identity, { cache }) =>
    Promise.resolve().then(() => {
      const image = readPeImage(pagedSource(source), 'file');
      return withGnuSections(new PeTable(image), image, cache);
    }),
};

function contentsOf(image: PeImage): SymbolContent[] {
  const has = (name: string): boolean => gnuSection(image, name) !== undefined;
  const contents: SymbolContent[] = [];
  if (has('.debug_info')) contents.push('lines');
  if (image.directory('exports') || image.file?.symbols.size) contents.push('names');
  if (image.cpu === 'x86' ? has('.eh_frame') || has('.debug_frame') : image.hasCode && image.cpu !== 'arm')
    contents.push('unwind');
  if (image.hasCode) contents.push('code');
  return contents;
}
