// A struct that the optimiser has split. A record says where a piece starts, but not how long it is.
import { CPUS } from '../../model/cpu';
import type { DataType, Storage, VariableFrame } from '../variables';

export interface Piece {
  /** In the variable. */
  offset: number;
  storage: Storage;
  /** Of the register that holds it. */
  size?: number;
}

/** A piece starts within 4 KB, and is no longer than a vector register. */
const MOST_BYTES = 4096 + 16;
const MOST_TYPES_VISITED = 1024;

/** `rest` is the variable's place in memory, which is out of date where a piece lies elsewhere. */
export function joinPieces(type: DataType, pieces: Piece[], rest: Storage, frame: VariableFrame): Storage {
  const read = (storage: Storage, length: number): readonly (number | undefined)[] => {
    if (storage.kind === 'memory') return [...frame.memory.read(storage.address, length)];
    return storage.kind === 'bytes' ? storage.bytes : [];
  };
  const length = Math.min(type.size ?? 0, MOST_BYTES);
  const base = read(rest, length);
  const bytes = Array.from({ length }, (_, at) => base[at]);
  const sized = pieces.map((piece) => ({
    ...piece,
    length: pieceLength(type, piece, CPUS[frame.cpu].pointerSize),
  }));
  // A whole register, as opposed to a place in memory, is as fresh as any piece.
  if (rest.kind === 'memory')
    for (const { offset, size, length } of sized) bytes.fill(undefined, offset, offset + (size ?? length));
  for (const { offset, storage, length } of sized) {
    read(storage, length)
      .slice(0, length)
      .forEach((byte, at) => (bytes[offset + at] = byte));
  }
  if (bytes.some((byte) => byte !== undefined)) return { kind: 'bytes', bytes };
  const lost = pieces.find(({ storage }) => storage.kind === 'unavailable');
  return lost?.storage ?? { kind: 'unavailable', reason: 'not in the dump' };
}

/** That of the scalar which starts there. A register can be wider than it, and then holds anything above. */
function pieceLength(type: DataType, { offset, size }: Piece, wordSize: number): number {
  let budget = MOST_TYPES_VISITED;
  const scalarsAt = (holder: DataType, at: number): number[] => {
    if (budget-- <= 0 || at < 0 || at >= (holder.size ?? 0)) return [];
    if (holder.kind === 'array') {
      const element = holder.element();
      return element.size ? scalarsAt(element, at % element.size) : [];
    }
    // An integer that is wider than a register comes in two pieces.
    if (holder.kind !== 'record')
      return [Math.min((holder.size ?? 0) - at, holder.kind === 'float' ? Infinity : wordSize)];
    return holder.members().flatMap((member) => {
      if (member.offset === undefined || member.offset > at) return [];
      return member.bits && member.offset < at ? [] : scalarsAt(member.type(), at - member.offset);
    });
  };
  const lengths = scalarsAt(type, offset);
  if (lengths.length === 0) return 0;
  // Of a union's members, a register's size tells which is meant.
  return size !== undefined && lengths.includes(size) ? size : Math.min(size ?? Infinity, ...lengths);
}
