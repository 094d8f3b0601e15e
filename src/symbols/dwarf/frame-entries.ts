// The records of `.eh_frame` and `.debug_frame`: an FDE for each function, and the CIEs that FDEs share.
import { ByteReader } from '../../io/byte-reader';
import type { ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { hex } from '../../model/hex';
import { readInitialLength, readUnsigned } from './forms';
import type { Range } from './range-index';

export interface FrameSection {
  readonly name: '.eh_frame' | '.debug_frame';
  readonly source: ByteSource;
  /** Where the section lies, as linked. */
  readonly address: number;
  readonly addressSize: number;
}

export interface Cie {
  readonly codeAlignment: number;
  readonly dataAlignment: number;
  readonly returnAddressRegister: number;
  readonly pointerEncoding: number;
  readonly addressSize: number;
  readonly hasAugmentationData: boolean;
  readonly isSignalFrame: boolean;
  readonly instructions: Uint8Array;
}

export interface Fde extends Range {
  readonly cie: Cie;
  readonly instructions: Uint8Array;
  readonly instructionsAddress: number;
}

interface FrameRecord {
  /** Over what follows the length. */
  reader: ByteReader;
  bodyOffset: number;
  /** Undefined in a CIE. */
  cieOffset: number | undefined;
}

const EH_PE = { absptr: 0, pcrel: 0x10, omit: 0xff } as const;

/** `base` is the address of the reader's first byte. */
export function readEncodedPointer(
  reader: ByteReader,
  encoding: number,
  addressSize: number,
  base: number,
): number {
  const here = base + reader.position;
  const value = readEncodedNumber(reader, encoding & 0x0f, addressSize);
  const relation = encoding & 0x70;
  if (relation === EH_PE.absptr) return value;
  if (relation === EH_PE.pcrel) return addressSize === 4 ? (here + value) >>> 0 : here + value;
  throw new FormatError(`${reader.what} uses the unknown pointer encoding ${hex(encoding)}`);
}

function readEncodedNumber(reader: ByteReader, format: number, addressSize: number): number {
  switch (format) {
    case 0x0:
      return addressSize === 8 ? Number(reader.i64()) : reader.u32();
    case 0x1:
      return reader.uleb128();
    case 0x2:
      return reader.u16();
    case 0x3:
      return reader.u32();
    case 0x9:
      return reader.sleb128();
    case 0xa:
      return reader.i16();
    case 0xb:
      return reader.i32();
    case 0x4:
    case 0xc:
      return Number(reader.i64());
    default:
      throw new FormatError(`${reader.what} uses the unknown pointer encoding ${hex(format)}`);
  }
}

export class FrameEntries {
  private readonly cies = new Map<number, Cie>();

  constructor(readonly section: FrameSection) {}

  fdeAt(offset: number): Fde | undefined {
    const record = this.recordAt(offset);
    return record && this.readFde(record);
  }

  *all(): Generator<{ offset: number; fde: Fde }> {
    for (let offset = 0; offset + 4 <= this.section.source.size;) {
      const record = this.recordAt(offset);
      const fde = record && this.readFde(record);
      if (fde) yield { offset, fde };
      // An empty record ends one object file's share, and more may follow.
      offset = record ? record.bodyOffset + record.reader.data.length : offset + 4;
    }
  }

  private recordAt(offset: number): FrameRecord | undefined {
    const { source, name } = this.section;
    const what = `a record of ${name}`;
    const lead = new ByteReader(source.read(offset, 12), what);
    const { length, offsetSize } = readInitialLength(lead);
    if (length === 0) return undefined;
    const bodyOffset = offset + lead.position;
    const reader = ByteReader.at(source, bodyOffset, length, what);
    if (name === '.eh_frame') {
      const distance = reader.u32();
      return { reader, bodyOffset, cieOffset: distance === 0 ? undefined : bodyOffset - distance };
    }
    const id = readUnsigned(reader, offsetSize);
    return { reader, bodyOffset, cieOffset: id === 256 ** offsetSize - 1 ? undefined : id };
  }

  private readFde({ reader, bodyOffset, cieOffset }: FrameRecord): Fde | undefined {
    if (cieOffset === undefined) return undefined;
    const cie = this.cies.get(cieOffset) ?? this.readCie(cieOffset);
    this.cies.set(cieOffset, cie);
    const base = this.section.address + bodyOffset;
    const start = readEncodedPointer(reader, cie.pointerEncoding, cie.addressSize, base);
    const end = start + readEncodedNumber(reader, cie.pointerEncoding & 0x0f, cie.addressSize);
    if (cie.hasAugmentationData) reader.skip(reader.uleb128());
    const instructionsAddress = base + reader.position;
    return { start, end, cie, instructionsAddress, instructions: reader.bytes(reader.remaining) };
  }

  private readCie(offset: number): Cie {
    const record = this.recordAt(offset);
    if (!record || record.cieOffset !== undefined) {
      throw new FormatError(`an FDE of ${this.section.name} points at ${hex(offset)}, where there is no CIE`);
    }
    const { reader } = record;
    const version = reader.u8();
    const augmentation = reader.cString();
    let { addressSize } = this.section;
    if (augmentation.startsWith('eh')) reader.skip(addressSize);
    if (version >= 4) addressSize = reader.bytes(2)[0] ?? addressSize;
    const codeAlignment = reader.uleb128();
    const dataAlignment = reader.sleb128();
    const returnAddressRegister = version === 1 ? reader.u8() : reader.uleb128();
    const hasAugmentationData = augmentation.startsWith('z');
    const pointerEncoding = hasAugmentationData
      ? readPointerEncoding(reader.take(reader.uleb128()), augmentation, addressSize)
      : EH_PE.absptr;
    return {
      codeAlignment,
      dataAlignment,
      returnAddressRegister,
      pointerEncoding,
      addressSize,
      hasAugmentationData,
      isSignalFrame: augmentation.includes('S'),
      instructions: reader.bytes(reader.remaining),
    };
  }
}

function readPointerEncoding(data: ByteReader, augmentation: string, addressSize: number): number {
  for (const letter of augmentation) {
    if (letter === 'R') return data.u8();
    if (letter === 'L') data.skip(1);
    if (letter !== 'P') continue;
    const encoding = data.u8();
    if (encoding !== EH_PE.omit) readEncodedNumber(data, encoding & 0x0f, addressSize);
  }
  return EH_PE.absptr;
}
