// The `.pdata` table of x64 and arm64: one entry for each function, or part of one, that has a frame.
import type { ByteReader } from '../../io/byte-reader';
import { sliceSource, type ByteSource } from '../../io/byte-source';
import { RecordTable } from '../../io/record-table';
import type { UnwindRule } from '../symbol-table';
import { readUnwindChain } from './amd64-unwind-info';
import { amd64Rule } from './amd64-unwind';
import { isArm64Fragment, readArm64Length } from './arm64-unwind-info';
import { arm64Rule } from './arm64-unwind';
import type { PeImage } from './image';
import { leafRule } from './leaf-rule';
import type { RuntimeFunction } from './runtime-function';

export class FunctionTable {
  private readonly entries: RecordTable;

  /** `image` gives unwind data and code by RVA. */
  constructor(
    private readonly cpu: 'amd64' | 'arm64',
    entries: ByteSource,
    private readonly image: ByteSource,
  ) {
    this.entries = new RecordTable(entries, cpu === 'amd64' ? 12 : 8, 'the exception table');
  }

  /** An image of leaf functions alone has an empty table. */
  static of(image: PeImage): FunctionTable | undefined {
    if (!image.hasCode || (image.cpu !== 'amd64' && image.cpu !== 'arm64')) return undefined;
    const { rva, size } = image.directory('exceptions') ?? { rva: 0, size: 0 };
    return new FunctionTable(image.cpu, sliceSource(image.mapped, rva, size), image.mapped);
  }

  /** The last entry that begins at or before `rva`. It may end before it, too. */
  entryBefore(rva: number): RuntimeFunction | undefined {
    const index = this.entries.lastAtMost(rva);
    return index < 0 ? undefined : this.readEntry(this.entries.at(index));
  }

  entryAt(rva: number): RuntimeFunction | undefined {
    const entry = this.entryBefore(rva);
    return entry && rva < entry.end ? entry : undefined;
  }

  /** Where the function that `entry` is a part of is entered; undefined where the table does not tell. */
  entryPointOf(entry: RuntimeFunction): number | undefined {
    if (this.cpu === 'amd64') return readUnwindChain(this.image, entry).at(-1)?.begin;
    // An arm64 fragment does not name its function, but one that follows on directly belongs to it.
    let part: RuntimeFunction | undefined = entry;
    while (part && isArm64Fragment(this.image, part)) part = this.entryAt(part.begin - 1);
    return part?.begin;
  }

  ruleAt(rva: number): UnwindRule {
    const entry = this.entryAt(rva);
    if (!entry) return leafRule(this.cpu);
    if (this.cpu === 'arm64') return arm64Rule(this.image, entry, rva);
    return amd64Rule(this.image, entry, rva, (target) => this.entryAt(target));
  }

  private readEntry(record: ByteReader): RuntimeFunction {
    const begin = record.u32();
    if (this.cpu === 'amd64') return { begin, end: record.u32(), unwindData: record.u32() };
    const unwindData = record.u32();
    return { begin, end: begin + readArm64Length(this.image, unwindData), unwindData };
  }
}
