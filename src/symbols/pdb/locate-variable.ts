// Chooses among the homes that a variable has at one address.
import { toLittleEndian } from '../../io/little-endian';
import type { DataType, Storage, Unavailable, VariableFrame } from '../variables';
import type { SectionOffset } from './address-map';
import { joinPieces, type Piece } from './pieces';
import { readRegister, registerPart } from './registers';
import { locateSlot, type FramePlace } from './stack-slots';
import { covers, type Home, type HomeRange, type VariableRecord } from './variable-records';

export interface VariablePlace extends FramePlace {
  address: SectionOffset;
  rvaOf(address: SectionOffset): number | undefined;
}

interface PlacedVariable extends VariableRecord {
  /** An argument of the function that owns the frame, as opposed to one of an inlined call. */
  isOwnArgument: boolean;
}

const EBP = 22;
const unavailable = (reason: Unavailable): Storage => ({ kind: 'unavailable', reason });

export function locateVariable(
  place: VariablePlace,
  variable: PlacedVariable,
  type: DataType,
  frame: VariableFrame,
): Storage {
  const storageOf = (home: HomeRange): Storage => locateHome(place, variable, home, type, frame);
  const homes = variable.homes
    .filter((home) => covers(home, place.address) && !isUnfilledSpill(place, variable, home))
    .sort((a, b) => rank(place, a) - rank(place, b));
  const best = (candidates: HomeRange[]): Storage => {
    const storages = candidates.map(storageOf);
    return storages.find(({ kind }) => kind !== 'unavailable') ?? storages[0] ?? unavailable('optimised out');
  };
  const wholes = homes.filter(({ part }) => part === undefined);
  const isInDoubt =
    wholes.every((home) => spansFunction(place, home)) && disagree(wholes.map(storageOf), type, frame);
  const whole = isInDoubt ? unavailable('optimised out') : best(wholes);
  const offsets = new Set(homes.flatMap(({ part }) => part ?? []));
  if (offsets.size === 0) return whole;
  const pieces = [...offsets]
    .sort((a, b) => a - b)
    .map((offset): Piece => {
      const candidates = homes.filter(({ part }) => part === offset);
      const first = candidates[0]?.home;
      const size = first?.kind === 'register' ? registerPart(place.cpu, first.register)?.size : undefined;
      return { offset, size, storage: best(candidates) };
    });
  return joinPieces(type, pieces, whole, frame);
}

/** A register is the freshest copy, and a slot that is listed for the whole function the least sure. */
function rank(place: VariablePlace, home: HomeRange): number {
  if (home.home.kind === 'register') return 0;
  return spansFunction(place, home) ? 2 : 1;
}

function spansFunction({ procedure }: VariablePlace, { range }: HomeRange): boolean {
  return !range || (range.start === procedure.start && range.size > 1);
}

/** An argument can have the slot that it came in and a copy. No record says which of them is current. */
function disagree(storages: Storage[], type: DataType, { memory }: VariableFrame): boolean {
  const addresses = storages.flatMap((storage) => (storage.kind === 'memory' ? storage.address : []));
  if (addresses.length < 2) return false;
  return (
    new Set(addresses.map((address) => memory.read(address, Math.min(type.size ?? 0, 8)).join())).size > 1
  );
}

/**
 * Where some path reaches a use of a variable without setting it, MSVC lists a slot that nothing fills.
 * A real spill starts where the value is in a register.
 */
function isUnfilledSpill(
  place: VariablePlace,
  { homes }: VariableRecord,
  { home, range }: HomeRange,
): boolean {
  if (place.msvcVersion === undefined || home.kind !== 'relative' || !range) return false;
  if (range.start === place.procedure.start) return false;
  const inRegisters = homes.filter((other) => other.home.kind === 'register' && other.part === undefined);
  return inRegisters.length > 0 && !inRegisters.some((other) => covers(other, range.start - 1));
}

function locateHome(
  place: VariablePlace,
  variable: PlacedVariable,
  homeRange: HomeRange,
  type: DataType,
  frame: VariableFrame,
): Storage {
  const { home, range } = homeRange;
  switch (home.kind) {
    case 'register': {
      const part = registerPart(place.cpu, home.register);
      const bytes = part && readRegister(frame, part);
      return bytes ? { kind: 'bytes', bytes } : unavailable('register not recovered');
    }
    case 'relative': {
      const base = baseOf(place, variable, home);
      if (base === undefined) return unavailable('cannot be read');
      // MSVC counts unused arguments from ebp even in a function that builds no frame.
      const claimsFrame = base === EBP && (place.msvcVersion !== undefined || home.base === 'bp');
      if (claimsFrame && !place.procedure.hasFramePointer) return unavailable('optimised out');
      return locateSlot(place, frame, {
        base,
        offset: home.offset,
        isAtEntry:
          place.msvcVersion !== undefined && range?.start === place.procedure.start && range.size === 1,
        isArgumentHome: variable.isOwnArgument && spansFunction(place, homeRange),
      });
    }
    case 'static': {
      const rva = place.rvaOf(home.address);
      return rva === undefined
        ? unavailable('optimised out')
        : { kind: 'memory', address: frame.moduleBase + BigInt(rva) };
    }
    case 'constant':
      return { kind: 'bytes', bytes: toLittleEndian(home.value, Math.min(type.size ?? 0, 8)) };
    case 'unreadable':
      return unavailable('cannot be read');
  }
}

function baseOf(
  place: VariablePlace,
  variable: PlacedVariable,
  { base }: Home & { kind: 'relative' },
): number | undefined {
  if (base === 'bp') return EBP;
  if (base !== 'frame') return base;
  // clang goes by the flag even in an inlined call, whose arguments lie among the locals.
  const isArgument = place.msvcVersion === undefined ? variable.isArgument : variable.isOwnArgument;
  return isArgument ? place.layout?.argumentBase : place.layout?.localBase;
}
