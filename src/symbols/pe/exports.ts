import { ByteReader } from '../../io/byte-reader';
import { hasMagic } from '../../io/byte-source';
import { readStringAt } from '../../io/paged-source';
import type { PeImage } from './image';
import { NameList } from './name-list';
import { isCodeAt } from './sections';

const JMP_REL32 = 0xe9;
const THUNK_BYTES = 5;
const THUNK_TABLE_START = '\xcc\xcc\xcc\xcc\xcc\xe9';

/** The exported functions. Data and exports that are forwarded to another module are left out. */
export function readExports(image: PeImage): NameList {
  const names = new Map<number, () => string | undefined>();
  const directory = image.directory('exports');
  if (!directory) return new NameList(names);
  const table = (rva: number, bytes: number): ByteReader =>
    ByteReader.at(image.mapped, rva, bytes, 'the export table');
  const header = table(directory.rva, 40).skip(20);
  const functionCount = header.u32();
  const nameCount = header.u32();
  const addresses = table(header.u32(), functionCount * 4);
  const namePointers = table(header.u32(), nameCount * 4);
  const ordinals = table(header.u32(), nameCount * 2);

  const codeStart = image.sections.find((section) => section.executable && section.fileSize > 0)?.rva ?? 0;
  const isIncremental = hasMagic(image.mapped.read(codeStart, THUNK_TABLE_START.length), THUNK_TABLE_START);
  const add = (rva: number, name: () => string | undefined): void => {
    const isForwarded = rva >= directory.rva && rva < directory.rva + directory.size;
    if (isForwarded || names.has(rva) || !isCodeAt(image.sections, rva)) return;
    names.set(rva, name);
    const body = isIncremental ? thunkTarget(image, rva) : undefined;
    if (body !== undefined && !names.has(body)) names.set(body, name);
  };
  while (ordinals.remaining > 0) {
    const nameAt = namePointers.u32();
    add(
      addresses.seek(ordinals.u16() * 4).u32(),
      () => readStringAt(image.mapped, nameAt, "an export's name") || undefined,
    );
  }
  for (addresses.seek(0); addresses.remaining > 0;) add(addresses.u32(), () => undefined);
  return new NameList(names);
}

/** An incremental link exports entries of a table of jumps. A lone jump is a tail call to another function. */
function thunkTarget(image: PeImage, rva: number): number | undefined {
  const isJump = (slot: number): boolean => image.mapped.read(rva + slot * THUNK_BYTES, 1)[0] === JMP_REL32;
  if (!isJump(0) || !([1, 2, 3].every(isJump) || [-1, -2, -3].every(isJump))) return undefined;
  const target = rva + THUNK_BYTES + ByteReader.at(image.mapped, rva + 1, 4, 'a thunk').i32();
  return isCodeAt(image.sections, target) ? target : undefined;
}
