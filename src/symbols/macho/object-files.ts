// Finds the object file that an executable was linked from, on its own or in a static library.
import { ByteReader } from '../../io/byte-reader';
import { hasMagic, sliceSource, type ByteSource } from '../../io/byte-source';
import { pathInfo } from '../../io/files';
import { LIMITS } from '../../io/limits';
import type { SymbolContext } from '../symbol-format';
import { isThin } from './macho-file';

const ARCHIVE_MAGIC = '!<arch>\n';
const MEMBER_HEADER_BYTES = 60;

interface ObjectReference {
  /** `main.o`, or `libstore.a(shelf.o)`. */
  path: string;
  /** In seconds; 0 in a reproducible build. */
  modified: number;
}

/**
 * An object file has no id, only the time that the linker saw. Where that is zeroed, the file must be at the very
 * path that was recorded, and no newer than the executable.
 */
export function findObjectFile(
  wanted: ObjectReference,
  executable: ByteSource,
  context: SymbolContext,
): ByteSource | undefined {
  const memberAt = wanted.path.endsWith(')') ? wanted.path.lastIndexOf('(') : -1;
  const path = memberAt < 0 ? wanted.path : wanted.path.slice(0, memberAt);
  for (const file of context.findRelated({ path })) {
    const isAsLinked =
      file.name.replaceAll('\\', '/').endsWith(path) && modifiedAt(file) <= modifiedAt(executable);
    const objects =
      memberAt < 0
        ? [{ source: file, modified: modifiedAt(file) }]
        : membersOf(file, wanted.path.slice(memberAt + 1, -1));
    const matches = objects.filter(({ modified }) =>
      wanted.modified === 0 ? isAsLinked : modified === wanted.modified,
    );
    // A library may have two members of one name and time.
    const source = matches.length === 1 ? matches[0]?.source : undefined;
    if (source && isThin(source.read(0, 4))) return source;
  }
  return undefined;
}

function modifiedAt(file: ByteSource): number {
  return Math.floor((pathInfo(file.name)?.modified ?? NaN) / 1000);
}

/** In the BSD format, where a long name comes before the member's bytes. */
function membersOf(archive: ByteSource, wantedName: string): { source: ByteSource; modified: number }[] {
  const members = [];
  let offset = hasMagic(archive.read(0, 8), ARCHIVE_MAGIC) ? ARCHIVE_MAGIC.length : archive.size;
  for (
    let count = 0;
    offset + MEMBER_HEADER_BYTES <= archive.size && count < LIMITS.archiveEntries;
    count++
  ) {
    const header = new ByteReader(archive.read(offset, 1024), 'a member of a static library');
    const [shortName, modified] = [header.fixedString(16).trim(), parseInt(header.fixedString(12), 10)];
    const size = parseInt(header.skip(20).fixedString(10), 10);
    const nameSize = shortName.startsWith('#1/') ? parseInt(shortName.slice(3), 10) : 0;
    const name = nameSize > 0 ? header.skip(2).fixedString(nameSize) : shortName;
    const start = offset + MEMBER_HEADER_BYTES;
    if (name === wantedName)
      members.push({ source: sliceSource(archive, start + nameSize, size - nameSize), modified });
    offset = size >= 0 ? start + size + (size % 2) : archive.size;
  }
  return members;
}
