// The `.uecrash` or `.ue4crash` file in which Unreal's crash reporter uploads a crash folder.
import { checkEntryCount, storedFile, type BundleFile } from '../../io/bundle-file';
import { ByteReader } from '../../io/byte-reader';
import { hasMagic, sliceSource, type ByteSource } from '../../io/byte-source';

/** Names have a length and then a field of 260 bytes. */
const NAME_LENGTH = '\x04\x01\0\0';
const NAME_BYTES = 4 + 260;
const HEADER_BYTES = 2 * NAME_BYTES + 8;
const ENTRY_BYTES = 4 + NAME_BYTES + 4;
const NEWER_MARK = 'CR1';

const startOf = (head: Uint8Array): number => (hasMagic(head, NEWER_MARK) ? NEWER_MARK.length : 0);

/** For the bytes inside the file's zlib stream. */
export function isUnrealArchive(head: Uint8Array): boolean {
  return (
    hasMagic(head, NAME_LENGTH, startOf(head)) && hasMagic(head, NAME_LENGTH, startOf(head) + NAME_BYTES)
  );
}

/** Older files have no count in their header, so this reads for as long as entries follow. */
export function listUnrealArchive(source: ByteSource): BundleFile[] {
  const files: BundleFile[] = [];
  for (let offset = startOf(source.read(0, 4)) + HEADER_BYTES; offset + ENTRY_BYTES <= source.size;) {
    const entry = ByteReader.at(source, offset, ENTRY_BYTES, 'an entry');
    if (!hasMagic(entry.data, NAME_LENGTH, 4)) break;
    const [name, size] = [entry.seek(8).fixedString(NAME_BYTES - 4), entry.u32()];
    files.push(storedFile(name, sliceSource(source, offset + ENTRY_BYTES, size)));
    checkEntryCount(source.name, files.length);
    offset += ENTRY_BYTES + size;
  }
  return files;
}
