// The variables that one scope declares. An S_LOCAL is followed by the ranges of code in which it has a home;
// the older records give one home for the whole scope.
import type { ByteReader } from '../../io/byte-reader';
import { readSectionOffset, type SectionOffset } from './address-map';
import { readNumericLeaf, type CodeViewRecord } from './records';
import { S, type CodeRange, type SymbolRecords } from './symbol-records';

export type Home =
  | { kind: 'register'; register: number }
  /** `frame` is the register that S_FRAMEPROC names, and `bp` x86's frame pointer. */
  | { kind: 'relative'; base: number | 'frame' | 'bp'; offset: number }
  | { kind: 'static'; address: SectionOffset }
  | { kind: 'constant'; value: bigint }
  | { kind: 'unreadable' };

export interface HomeRange {
  home: Home;
  /** Set where the home holds only the part of the variable that starts at this byte. */
  part?: number;
  /** Absent for the whole scope. */
  range?: CodeRange & { gaps: CodeRange[] };
}

export interface VariableRecord {
  name: string;
  type: number;
  /** Only an S_LOCAL says. */
  isArgument?: boolean;
  homes: HomeRange[];
}

const LOCAL_FLAGS = { PARAMETER: 1, GLOBAL_IN_REGISTER: 0x200, STATIC_IN_REGISTER: 0x400 } as const;
const RANGES: number[] = [
  S.DEFRANGE_REGISTER,
  S.DEFRANGE_FRAMEPOINTER_REL,
  S.DEFRANGE_SUBFIELD_REGISTER,
  S.DEFRANGE_FRAMEPOINTER_REL_FULL_SCOPE,
  S.DEFRANGE_REGISTER_REL,
];
const VARIABLES = [
  S.LOCAL,
  S.FILESTATIC,
  S.REGREL32,
  S.BPREL32,
  S.REGISTER,
  S.CONSTANT,
  S.LDATA32,
  S.GDATA32,
  S.LTHREAD32,
];

export function variablesIn(symbols: SymbolRecords, scope: number): VariableRecord[] {
  const variables: VariableRecord[] = [];
  let last: VariableRecord | undefined;
  for (const offset of symbols.childrenOf(scope, [...VARIABLES, ...RANGES])) {
    const record = symbols.at(offset);
    if (RANGES.includes(record.kind)) {
      last?.homes.push(readHomeRange(record));
    } else {
      last = readVariable(record);
      // MSVC lists jump tables without a name or a type, and unwind data as `$xdatasym`.
      if (last?.name && !last.name.startsWith('$') && last.type !== 0) variables.push(last);
    }
  }
  return variables;
}

export function covers({ range }: HomeRange, address: SectionOffset): boolean {
  const holds = ({ start, size }: CodeRange): boolean => address >= start && address < start + size;
  return !range || (holds(range) && !range.gaps.some(holds));
}

function readVariable({ kind, body }: CodeViewRecord): VariableRecord | undefined {
  const offset = kind === S.REGREL32 || kind === S.BPREL32 ? body.i32() : 0;
  const type = body.u32();
  const at = (home: Home): VariableRecord => ({ name: body.cString(), type, homes: [{ home }] });
  switch (kind) {
    case S.LOCAL: {
      const flags = body.u16();
      if (flags & (LOCAL_FLAGS.GLOBAL_IN_REGISTER | LOCAL_FLAGS.STATIC_IN_REGISTER)) return undefined;
      return { name: body.cString(), type, isArgument: (flags & LOCAL_FLAGS.PARAMETER) !== 0, homes: [] };
    }
    case S.REGREL32:
      return at({ kind: 'relative', base: body.u16(), offset });
    case S.BPREL32:
      return at({ kind: 'relative', base: 'bp', offset });
    case S.REGISTER:
      return at({ kind: 'register', register: body.u16() });
    case S.CONSTANT:
      return at(readConstant(body));
    case S.LDATA32:
    case S.GDATA32:
    case S.LTHREAD32: {
      const address = readSectionOffset(body);
      const variable = at(kind === S.LTHREAD32 ? { kind: 'unreadable' } : { kind: 'static', address });
      // clang puts the function's name before a static local's.
      return { ...variable, name: variable.name.split('::').at(-1) ?? '' };
    }
    default:
      return undefined;
  }
}

/** A floating-point constant is kept as its bits. */
function readConstant(body: ByteReader): Home {
  const [LF_REAL32, LF_REAL64] = [0x8005, 0x8006];
  const leaf = body.u16();
  if (leaf === LF_REAL32) return { kind: 'constant', value: BigInt(body.u32()) };
  if (leaf === LF_REAL64) return { kind: 'constant', value: body.u64() };
  return { kind: 'constant', value: readNumericLeaf(body.seek(body.position - 2)) };
}

function readHomeRange({ kind, body }: CodeViewRecord): HomeRange {
  const PART_BITS = 0xfff;
  if (kind === S.DEFRANGE_FRAMEPOINTER_REL || kind === S.DEFRANGE_FRAMEPOINTER_REL_FULL_SCOPE) {
    const home: Home = { kind: 'relative', base: 'frame', offset: body.i32() };
    return kind === S.DEFRANGE_FRAMEPOINTER_REL ? { home, range: readRange(body) } : { home };
  }
  const [register, flags] = [body.u16(), body.u16()];
  if (kind === S.DEFRANGE_REGISTER_REL) {
    const home: Home = { kind: 'relative', base: register, offset: body.i32() };
    return { home, part: flags & 1 ? flags >> 4 : undefined, range: readRange(body) };
  }
  const part = kind === S.DEFRANGE_SUBFIELD_REGISTER ? body.u32() & PART_BITS : undefined;
  return { home: { kind: 'register', register }, part, range: readRange(body) };
}

function readRange(body: ByteReader): HomeRange['range'] {
  const [start, size] = [readSectionOffset(body), body.u16()];
  const gaps = Array.from({ length: body.remaining >> 2 }, () => ({
    start: start + body.u16(),
    size: body.u16(),
  }));
  return { start, size, gaps };
}
