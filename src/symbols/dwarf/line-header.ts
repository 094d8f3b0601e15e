// The header of a line table: how its program is encoded, and the source files that it names.
import { ByteReader } from '../../io/byte-reader';
import { FormatError } from '../../io/errors';
import { hex } from '../../model/hex';
import { AT, FORM } from './constants';
import { readAttribute, readInitialLength, readUnsigned, type Attribute, type Encoding } from './forms';
import type { Unit } from './unit';

const LNCT = { path: 1, directory_index: 2, MD5: 5 } as const;
const ABSOLUTE_PATH = /^(?:[\\/]|[a-z]:[\\/])/i;

interface PathEntry {
  path: Attribute | undefined;
  directory: number;
  md5?: Uint8Array;
}

export interface LineHeader {
  readonly what: string;
  /** Where the program lies in `.debug_line`. */
  readonly programStart: number;
  readonly programEnd: number;
  readonly minimumInstructionLength: number;
  readonly lineBase: number;
  readonly lineRange: number;
  readonly opcodeBase: number;
  readonly operandCounts: Uint8Array;
  pathOf(file: number): string | undefined;
  md5Of(path: string): Uint8Array | undefined;
}

export function readLineHeader(unit: Unit, offset: number): LineHeader {
  const section = unit.file.section('line');
  const what = `the line table at ${hex(offset)}`;
  const lead = new ByteReader(section.read(offset, 24), what);
  const { length, offsetSize } = readInitialLength(lead);
  const programEnd = offset + lead.position + length;
  const version = lead.u16();
  if (version < 2 || version > 5) throw new FormatError(`${what} has the unknown version ${version}`);
  const headerLength = readUnsigned(lead.skip(version === 5 ? 2 : 0), offsetSize);

  const reader = ByteReader.at(section, offset + lead.position, headerLength, what);
  const minimumInstructionLength = reader.u8();
  const lineBase = reader.skip(version >= 4 ? 2 : 1).i8();
  const lineRange = reader.u8();
  if (lineRange === 0) throw new FormatError(`${what} has a line range of 0`);
  const opcodeBase = reader.u8();
  const operandCounts = reader.bytes(opcodeBase - 1);
  const encoding = { version, offsetSize, addressSize: unit.header.addressSize };
  const [directories, files] =
    version === 5 ? [readEntries(reader, encoding), readEntries(reader, encoding)] : readOldEntries(reader);

  const text = (entry: PathEntry | undefined): string | undefined => entry?.path && unit.stringOf(entry.path);
  const pathOf = (index: number): string | undefined => {
    const file = files[index];
    const name = text(file);
    if (!file || !name) return undefined;
    // Directory 0 is the one that the compiler ran in, and the others count from it.
    const root = text(directories[0]) || unit.root.string(AT.comp_dir);
    return joinPath(root, file.directory === 0 ? name : joinPath(text(directories[file.directory]), name));
  };
  const programStart = offset + lead.position + headerLength;
  return {
    what,
    programStart,
    programEnd,
    minimumInstructionLength,
    lineBase,
    lineRange,
    opcodeBase,
    operandCounts,
    pathOf,
    md5Of: (path) => files.find(({ md5 }, index) => md5 && pathOf(index) === path)?.md5,
  };
}

export function joinPath(folder: string | undefined, path: string): string {
  if (!folder || ABSOLUTE_PATH.test(path)) return path;
  if (folder.endsWith('/') || folder.endsWith('\\')) return folder + path;
  return folder + (folder.includes('\\') && !folder.includes('/') ? '\\' : '/') + path;
}

function readEntries(reader: ByteReader, encoding: Encoding): PathEntry[] {
  const fields = Array.from({ length: reader.u8() }, () => ({
    content: reader.uleb128(),
    form: reader.uleb128(),
  }));
  const count = reader.uleb128();
  if (count > reader.remaining) throw new FormatError(`${reader.what} lists more files than it has room for`);
  return Array.from({ length: count }, () => {
    const entry: PathEntry = { path: undefined, directory: 0 };
    for (const { content, form } of fields) {
      const attribute = readAttribute(reader, form, encoding);
      if (content === LNCT.path) entry.path = attribute;
      else if (content === LNCT.directory_index) entry.directory = Number(attribute.value);
      else if (content === LNCT.MD5 && attribute.value instanceof Uint8Array) entry.md5 = attribute.value;
    }
    return entry;
  });
}

/** Before DWARF 5, both lists count from 1. */
function readOldEntries(reader: ByteReader): [PathEntry[], PathEntry[]] {
  const readList = (readDirectory: () => number): PathEntry[] => {
    const entries: PathEntry[] = [{ path: undefined, directory: 0 }];
    for (let value; (value = reader.cString()) !== '';) {
      entries.push({ path: { form: FORM.string, value }, directory: readDirectory() });
    }
    return entries;
  };
  const directories = readList(() => 0);
  const files = readList(() => {
    const [directory] = [reader.uleb128(), /* time */ reader.uleb128(), /* size */ reader.uleb128()];
    return directory;
  });
  return [directories, files];
}
