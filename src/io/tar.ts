// Lists a tar archive in the POSIX, pax or GNU form.
import { checkEntryCount, storedFile, type BundleFile } from './bundle-file';
import { ByteReader } from './byte-reader';
import { hasMagic, sliceSource, type ByteSource } from './byte-source';

const BLOCK_BYTES = 512;
const LONG_HEADER_BYTES = 64 * 1024;

export function isTar(head: Uint8Array): boolean {
  return hasMagic(head, 'ustar\0', 257) || hasMagic(head, 'ustar  \0', 257);
}

/** Stops at the first block that is no header, so a cut-off archive gives what it has. */
export function listTar(source: ByteSource): BundleFile[] {
  const files: BundleFile[] = [];
  let longName: string | undefined;
  for (let offset = 0; ;) {
    const block = source.read(offset, BLOCK_BYTES);
    if (block.length < BLOCK_BYTES || !isTar(block)) return files;
    const header = new ByteReader(block, 'a tar header');
    const size = sizeOf(header.seek(124).take(12));
    const content = sliceSource(source, offset + BLOCK_BYTES, size);
    const text = (): string => new ByteReader(content.read(0, LONG_HEADER_BYTES), 'a name').cString();
    const kind = header.seek(156).fixedString(1);
    if (kind === 'L') longName = text();
    else if (kind === 'x') longName = /^\d+ path=(.*)$/m.exec(text())?.[1];
    else {
      const prefix = hasMagic(block, 'ustar\0', 257) ? header.seek(345).fixedString(155) : '';
      if (kind === '0' || kind === '')
        files.push(storedFile(longName ?? `${prefix}/${header.seek(0).fixedString(100)}`, content));
      checkEntryCount(source.name, files.length);
      longName = undefined;
    }
    offset += BLOCK_BYTES + Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;
  }
}

/** Octal text, or from 8 GB on, big-endian bytes after a mark. */
function sizeOf(field: ByteReader): number {
  if (field.data[0] === 0x80) return field.data.subarray(1).reduce((size, byte) => size * 256 + byte, 0);
  return Math.max(0, parseInt(field.cString(), 8) || 0);
}
