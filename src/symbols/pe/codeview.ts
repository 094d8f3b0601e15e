import { ByteReader } from '../../io/byte-reader';
import { hasMagic, sliceSource } from '../../io/byte-source';
import { RecordTable } from '../../io/record-table';
import { DebugId } from '../../model/debug-id';
import type { PeImage } from './image';

const IMAGE_DEBUG_TYPE_CODEVIEW = 2;
const ENTRY_BYTES = 28;
/** Linkers write a handful. */
const MOST_ENTRIES = 64;
const LONGEST_RECORD = 64 * 1024;

interface PdbReference {
  debugId: DebugId;
  /** MinGW's linker records an id and no name. */
  debugFile?: string;
}

/** The PDB that the image was linked with, from its debug directory. */
export function readPdbReference(image: PeImage): PdbReference | undefined {
  const directory = image.directory('debug');
  if (!directory) return undefined;
  const bytes = image.mapped.read(directory.rva, Math.min(directory.size, MOST_ENTRIES * ENTRY_BYTES));
  const entries = new RecordTable(
    sliceSource(image.mapped, directory.rva, bytes.length),
    ENTRY_BYTES,
    'the debug directory',
  );
  for (let index = 0; index < entries.count; index++) {
    const entry = entries.at(index).skip(12);
    if (entry.u32() !== IMAGE_DEBUG_TYPE_CODEVIEW) continue;
    const size = Math.min(entry.u32(), LONGEST_RECORD);
    const rva = entry.u32();
    // Old linkers put the record after the last section, where it is not loaded.
    const record = rva ? image.mapped.read(rva, size) : image.file?.source.read(entry.u32(), size);
    const reference = record?.length === size ? parseRecord(record) : undefined;
    if (reference) return reference;
  }
  return undefined;
}

function parseRecord(record: Uint8Array): PdbReference | undefined {
  const reader = new ByteReader(record, 'the CodeView record', 4);
  let debugId: DebugId;
  if (hasMagic(record, 'RSDS')) debugId = DebugId.fromGuid(reader.bytes(16), reader.u32());
  else if (hasMagic(record, 'NB10')) debugId = DebugId.fromPdb20(reader.skip(4).u32(), reader.u32());
  else return undefined;
  return { debugId, debugFile: reader.cString() || undefined };
}
