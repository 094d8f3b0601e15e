// A PDB's streams, each opened on first use, so that damage to one costs only the look-ups that need it.
import { ByteReader } from '../../io/byte-reader';
import { sliceSource, type ByteSource } from '../../io/byte-source';
import { readStringAt } from '../../io/paged-source';
import { FormatError } from '../../io/errors';
import { RecentlyUsed } from '../../io/recently-used';
import { CPUS } from '../../model/cpu';
import { AddressMap, type SectionOffset } from './address-map';
import { Compiland } from './compiland';
import { DataTypes } from './data-types';
import { DbiStream, type Contribution } from './dbi';
import { FrameDataTable } from './frame-data';
import { readInfoStream, type PdbInfo } from './info-stream';
import { InlineeNames } from './inlinee-names';
import { MsfFile } from './msf';
import { Publics } from './publics';
import { TypeStream } from './type-stream';

const STRING_TABLE_SIGNATURE = 0xeffe_effe;
const COMPILANDS_KEPT = 256;
const CROSS_COMPILAND_ID = 0x8000_0000;

function once<Value extends object>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}

export class PdbFile {
  readonly info: PdbInfo;
  private readonly compilands = new RecentlyUsed<number, Compiland | undefined>(COMPILANDS_KEPT);

  private constructor(
    readonly msf: MsfFile,
    readonly dbi: DbiStream,
  ) {
    this.info = readInfoStream(msf);
  }

  /** Undefined for a PDB that describes no image. */
  static open(source: ByteSource): PdbFile | undefined {
    const msf = new MsfFile(source);
    const dbi = DbiStream.of(msf);
    return dbi && new PdbFile(msf, dbi);
  }

  readonly addresses = once(
    () =>
      new AddressMap({
        sections: this.dbi.debugStream('sections'),
        originalSections: this.dbi.debugStream('originalSections'),
        sectionMap: this.dbi.sectionMap,
        omapToSource: this.dbi.debugStream('omapToSource'),
        omapFromSource: this.dbi.debugStream('omapFromSource'),
      }),
  );

  readonly publics = once(() => new Publics(this.dbi.publics, this.dbi.globalRecords));

  readonly frameData = once(
    () =>
      new FrameDataTable(this.dbi.debugStream('frameData'), this.dbi.debugStream('fpo'), (offset) =>
        this.stringAt(offset),
      ),
  );

  readonly dataTypes = once(
    () => new DataTypes(this.types(), CPUS[this.dbi.cpu ?? 'amd64'].pointerSize, this.dbi.isIncremental),
  );

  private readonly types = once(() => new TypeStream(this.msf, 'type'));

  private readonly inlineeNames = once(() => new InlineeNames(this.msf, this.types()));

  private readonly strings = once(() => {
    const stream = this.msf.stream(this.info.namedStreams.get('/names'));
    const header = ByteReader.at(stream, 0, 12, 'the string table');
    if (header.u32() !== STRING_TABLE_SIGNATURE)
      throw new FormatError('the string table has an unknown header');
    return sliceSource(stream, 12, header.skip(4).u32());
  });

  private readonly compilandsByName = once(() => {
    const names = Array.from(
      { length: this.dbi.compilandCount },
      (_, index) => this.dbi.compiland(index)?.name,
    );
    return new Map(names.map((name, index) => [name?.toLowerCase(), index]));
  });

  stringAt(offset: number): string {
    return readStringAt(this.strings(), offset, 'a string');
  }

  /** The piece of an object file that holds `address`. */
  contributionAt(address: SectionOffset): Contribution | undefined {
    const found = this.dbi.contributionBefore(address);
    return found && address < found.start + found.size ? found : undefined;
  }

  compiland(index: number | undefined): Compiland | undefined {
    if (index === undefined) return undefined;
    return this.compilands.obtain(index, () => {
      const entry = this.dbi.compiland(index);
      return entry && new Compiland(entry);
    });
  }

  /** Link-time code generation inlines functions of one compiland into another, which then imports their ids. */
  resolveInlinee(user: Compiland, id: number): { name?: string; id?: number; owner?: Compiland } {
    if (id < CROSS_COMPILAND_ID) return { name: this.inlineeNames().nameOf(id), id, owner: user };
    const imported = user.subsections.importedId(id);
    if (!imported) return {};
    const owner = this.compiland(
      this.compilandsByName().get(this.stringAt(imported.compilandName).toLowerCase()),
    );
    const ownId = owner?.subsections.exportedId(imported.localId);
    return ownId === undefined ? {} : { name: this.inlineeNames().nameOf(ownId), id: ownId, owner };
  }
}
