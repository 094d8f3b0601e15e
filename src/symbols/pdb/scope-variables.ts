// The arguments and locals of each frame at an address.
import { FormatError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import type { PeImage } from '../pe/image';
import type { SymbolVariable } from '../variables';
import { readSectionOffset, type SectionOffset } from './address-map';
import { readFrameProcedure, type FrameProcedure } from './frame-procedure';
import { inlineCallsAt } from './inline-sites';
import { locateVariable, type VariablePlace } from './locate-variable';
import type { PdbFile } from './pdb-file';
import { S, type SymbolRecords } from './symbol-records';
import { covers, variablesIn, type VariableRecord } from './variable-records';

/** MSVC's hidden argument for a result that does not fit a register. */
const RESULT_POINTER = '__$ReturnUdt';

/** As `SymbolTable.variablesAt`. */
export function variablesAt(
  pdb: PdbFile,
  image: PeImage | undefined,
  rva: number,
): SymbolVariable[][] | undefined {
  const { cpu } = pdb.dbi;
  const addresses = pdb.addresses();
  const address = addresses.codeAddressOf(rva);
  if (address === undefined || !cpu || pdb.info.isFastLink) return undefined;
  const compiland = pdb.compiland(pdb.contributionAt(address)?.compiland);
  const found = compiland?.placeOf(address);
  if (!compiland || !found) return undefined;
  const { symbols } = compiland;
  const { procedure } = found;
  const own = variablesIn(symbols, procedure.record.offset);
  const place: VariablePlace = {
    ...found,
    cpu,
    rva,
    address,
    functionRva: addresses.rvaOf(procedure.start),
    layout: withListedBase(readFrameProcedure(cpu, symbols, procedure), own),
    msvcVersion: symbols.compiler()?.msvcVersion,
    rvaOf: (target) => addresses.rvaOf(target),
    frameProgram: () => pdb.frameData().at(addresses.linkedRva(rva) ?? rva)?.program,
    image,
  };

  const listOf = (scope: number, records: VariableRecord[], ownsFrame: boolean): SymbolVariable[] => {
    const blocks = blocksAt(symbols, scope, address).map((block) => variablesIn(symbols, block));
    const variables = [records, ...blocks].flatMap((each) => distinct(each, address));
    return variables
      .sort((a, b) => Number(b.isArgument ?? false) - Number(a.isArgument ?? false))
      .map((record) => {
        const type: SymbolVariable['type'] = () => pdb.dataTypes().at(record.type);
        const variable = { ...record, isOwnArgument: ownsFrame && record.isArgument === true };
        const kind = record.isArgument ? 'argument' : 'local';
        return {
          name: record.name,
          kind,
          type,
          locate: (frame) => locateVariable(place, variable, type(), frame),
        };
      });
  };
  const calls = inlineCallsAt(symbols, procedure.record.offset, found).map(({ record }) => record.offset);
  const hasRanges = own.some(({ isArgument }) => isArgument !== undefined);
  const records = hasRanges
    ? withoutOlderRecords(own)
    : withArguments(own, pdb.dataTypes().argumentCount(procedure.type));
  return [
    ...calls.map((call) => listOf(call, variablesIn(symbols, call), false)),
    listOf(procedure.record.offset, records, true),
  ];
}

const isInFrame = ({ homes: [first] }: VariableRecord): boolean =>
  first?.home.kind === 'relative' || first?.home.kind === 'register';

/** Beside each S_LOCAL, MSVC writes a record for old debuggers, which may name a slot that is never used. */
function withoutOlderRecords(records: VariableRecord[]): VariableRecord[] {
  const ranged = new Set(
    records.filter(({ isArgument }) => isArgument !== undefined).map(({ name }) => name),
  );
  return records.flatMap((record) => {
    if (record.isArgument !== undefined || !isInFrame(record)) return record;
    return ranged.has(record.name) ? [] : { ...record, homes: [] };
  });
}

/** The older records have no flag for arguments, which come first. */
function withArguments(records: VariableRecord[], count: number): VariableRecord[] {
  let left = count;
  return records.map((record) => ({
    ...record,
    isArgument: isInFrame(record) && (record.name === RESULT_POINTER || left-- > 0),
  }));
}

/** Where S_FRAMEPROC names no register, the older records do. */
function withListedBase(
  layout: FrameProcedure | undefined,
  records: VariableRecord[],
): FrameProcedure | undefined {
  if (!layout || layout.localBase !== undefined) return layout;
  const older = records.filter(({ isArgument }) => isArgument === undefined).flatMap(({ homes }) => homes);
  const [base, other] = new Set(older.flatMap(({ home }) => (home.kind === 'relative' ? home.base : [])));
  return typeof base === 'number' && other === undefined
    ? { ...layout, localBase: base, argumentBase: base }
    : layout;
}

/** Optimisers merge blocks, so one scope can hold a name several times. Those that are live here are meant. */
function distinct(records: VariableRecord[], address: SectionOffset): VariableRecord[] {
  const isLive = ({ homes }: VariableRecord): boolean => homes.some((home) => covers(home, address));
  const listed = new Set(records.filter(isLive).map(({ name }) => name));
  return records.filter((record) => isLive(record) || (!listed.has(record.name) && listed.add(record.name)));
}

/** The blocks inside `scope` that hold the address, outermost first. */
function blocksAt(symbols: SymbolRecords, scope: number, address: SectionOffset): number[] {
  const holds = (block: number): boolean => {
    const { body } = symbols.at(block);
    const [size, start] = [body.skip(8).u32(), readSectionOffset(body)];
    return address >= start && address < start + size;
  };
  const blocks: number[] = [];
  for (;;) {
    const block = symbols.childrenOf(blocks.at(-1) ?? scope, [S.BLOCK32]).find(holds);
    if (block === undefined) return blocks;
    if (blocks.push(block) > LIMITS.nesting)
      throw new FormatError(`blocks are nested more than ${LIMITS.nesting} deep`);
  }
}
