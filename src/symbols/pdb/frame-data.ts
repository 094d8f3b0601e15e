// How x86 functions use the stack: FrameData records, and the older FPO records that assembly still gets.
import { sliceSource, type ByteSource } from '../../io/byte-source';
import { RecordTable } from '../../io/record-table';
import type { WindowsFrameData } from '../windows-frame-data';

const FRAME_DATA_BYTES = 32;
const FPO_BYTES = 16;
const IS_FUNCTION_START = 4;
const FPO_USES_EBP = 0x1000;
const FRAME_NONFPO = 3;
/** A function has a record for each change to its frame, each inside the one before or after its end. */
const MOST_RECORDS_PER_FUNCTION = 4096;
const EBP_FRAME = '$T0 $ebp = $eip $T0 4 + ^ = $ebp $T0 ^ = $esp $T0 8 + =';

export class FrameDataTable {
  private readonly frameData: RecordTable;
  private readonly fpo: RecordTable;

  constructor(
    frameData: ByteSource,
    fpo: ByteSource,
    private readonly stringAt: (offset: number) => string,
  ) {
    // Some linkers keep the relocation word that precedes the records in an object file.
    const records = sliceSource(frameData, frameData.size % FRAME_DATA_BYTES, frameData.size);
    this.frameData = new RecordTable(records, FRAME_DATA_BYTES, 'the frame data');
    this.fpo = new RecordTable(fpo, FPO_BYTES, 'the FPO data');
  }

  at(linkedRva: number): WindowsFrameData | undefined {
    return this.frameDataAt(linkedRva) ?? this.fpoAt(linkedRva);
  }

  private frameDataAt(rva: number): WindowsFrameData | undefined {
    const last = this.frameData.lastAtMost(rva);
    for (let index = last; index >= 0 && index > last - MOST_RECORDS_PER_FUNCTION; index--) {
      const record = this.frameData.at(index);
      if (rva < record.u32() + record.u32()) {
        return {
          localSize: record.u32(),
          parameterSize: record.u32(),
          program: this.stringAt(record.skip(4).u32()),
          savedRegisterSize: record.skip(2).u16(),
        };
      }
      if (record.seek(28).u32() & IS_FUNCTION_START) break;
    }
    return undefined;
  }

  private fpoAt(rva: number): WindowsFrameData | undefined {
    const index = this.fpo.lastAtMost(rva);
    if (index < 0) return undefined;
    const record = this.fpo.at(index);
    const offset = rva - record.u32();
    if (offset >= record.u32()) return undefined;
    const [localSize, parameterSize, bits] = [record.u32() * 4, record.u16() * 4, record.u16()];
    const inPrologue = offset < (bits & 0xff);
    const sizes = { localSize, parameterSize, savedRegisterSize: ((bits >> 8) & 7) * 4 };
    if (bits >> 14 === FRAME_NONFPO && !inPrologue && offset > 0) return { ...sizes, program: EBP_FRAME };
    return { ...sizes, inPrologue, allocatesBasePointer: (bits & FPO_USES_EBP) !== 0 && !inPrologue };
  }
}
