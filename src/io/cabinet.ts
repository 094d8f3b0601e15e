// Microsoft cabinets (MS-CAB), in which symbol stores keep one compressed file each.
import { inflateRawSync } from 'node:zlib';
import { ByteReader } from './byte-reader';
import { readExactly, type ByteSource } from './byte-source';
import { FormatError, messageOf } from './errors';
import { LzxDecoder } from './lzx';
import { UnpackBudget } from './unpack-budget';

export const CABINET_MAGIC = 'MSCF';
const FLAGS = { spansCabinets: 3, reservesSpace: 4 };
const BLOCK_BYTES = 32 * 1024;

type BlockDecoder = (packed: Uint8Array, size: number) => Uint8Array;

/** The content of the cabinet's first file, in pieces. */
export function* readCabinet(source: ByteSource): Generator<Uint8Array, void> {
  const header = new ByteReader(source.read(0, 40), 'the cabinet header');
  const filesOffset = header.seek(16).u32();
  const flags = header.seek(30).u16();
  if (flags & FLAGS.spansCabinets) throw new FormatError('it is one part of a set of cabinets');
  header.seek(36);
  const [headerReserve, folderReserve, blockReserve] =
    flags & FLAGS.reservesSpace ? [header.u16(), header.u8(), header.u8()] : [0, 0, 0];

  const file = ByteReader.at(source, filesOffset, 10, "the cabinet's list of files");
  const [size, start, folderIndex] = [file.u32(), file.u32(), file.u16()];
  new UnpackBudget().allowFor(source.size).expand(source.name, start + size);
  const folderOffset = header.position + headerReserve + folderIndex * (8 + folderReserve);
  const folder = ByteReader.at(source, folderOffset, 8, "the cabinet's list of folders");
  let offset = folder.u32();
  const decode = decoderFor(folder.skip(2).u16());

  for (let position = 0; position < start + size;) {
    const block = ByteReader.at(source, offset, 8, 'a block of the cabinet');
    const [checksum, packedSize, unpackedSize] = [block.u32(), block.u16(), block.u16()];
    const packed = readExactly(source, offset + 8 + blockReserve, packedSize, 'a block of the cabinet');
    if (checksum !== 0 && checksum !== (checksumOf(packed) ^ packedSize ^ (unpackedSize << 16)) >>> 0) {
      throw new FormatError(`the cabinet's block at offset ${offset} fails its checksum`);
    }
    const bytes = decode(packed, unpackedSize);
    if (bytes.length !== unpackedSize)
      throw new FormatError(`the cabinet's block at offset ${offset} has the wrong size`);
    yield bytes.subarray(Math.max(0, start - position), start + size - position);
    position += unpackedSize;
    offset += 8 + blockReserve + packedSize;
  }
}

function decoderFor(method: number): BlockDecoder {
  switch (method & 0xf) {
    case 0:
      return (packed) => packed;
    case 1:
      return msZipDecoder();
    case 3: {
      const lzx = new LzxDecoder((method >> 8) & 0x1f);
      return (packed, size) => lzx.decodeFrame(packed, size);
    }
    default:
      throw new FormatError(`the cabinet uses compression method ${method & 0xf}, not MSZIP or LZX`);
  }
}

/** Each block is "CK" and a deflate stream that may refer to the block before. */
function msZipDecoder(): BlockDecoder {
  let dictionary: Uint8Array | undefined;
  return (packed) => {
    try {
      return (dictionary = inflateRawSync(packed.subarray(2), { dictionary, maxOutputLength: BLOCK_BYTES }));
    } catch (error) {
      throw new FormatError(`a block of the cabinet does not inflate: ${messageOf(error)}`);
    }
  };
}

/** The XOR of the little-endian words, and of the last odd bytes in the opposite order. */
function checksumOf(bytes: Uint8Array): number {
  const reader = new ByteReader(bytes, 'a block of the cabinet');
  let sum = 0;
  while (reader.remaining >= 4) sum ^= reader.u32();
  return sum ^ reader.bytes(reader.remaining).reduce((word, byte) => (word << 8) | byte, 0);
}
