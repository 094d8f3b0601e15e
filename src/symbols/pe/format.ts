// Windows executables and libraries.
import { bufferedSource } from '../../io/buffered-source';
import { hasMagic } from '../../io/byte-source';
import type { SymbolContent, SymbolFormat } from '../symbol-format';
import { readPdbReference } from './codeview';
import { hasPeHeader, readPeImage, type PeImage } from './image';
import { PeTable } from './table';

export const peFormat: SymbolFormat = {
  name: 'pe',
  recognizes: (head) => hasMagic(head, 'MZ'),

  identify(source) {
    if (!hasPeHeader(source)) return [];
    const image = readPeImage(source, 'file');
    return [
      {
        format: 'pe',
        cpu: image.cpu,
        codeId: image.codeId,
        ...readPdbReference(image),
        contents: contentsOf(image),
      },
    ];
  },

  open: (source) => Promise.resolve().then(() => new PeTable(readPeImage(bufferedSource(source), 'file'))),
};

function contentsOf(image: PeImage): SymbolContent[] {
  const contents: SymbolContent[] = [];
  if (image.directory('exports') || image.file?.symbols.size) contents.push('names');
  if (image.cpu === 'amd64' || image.cpu === 'arm64') contents.push('unwind');
  if (image.sections.some((section) => section.executable && section.fileSize > 0)) contents.push('code');
  return contents;
}
