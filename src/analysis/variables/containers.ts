// `std::string`, `std::vector` and smart pointers as values, in the layouts of libstdc++, libc++ and Microsoft's library.
import type { DataType, Unavailable } from '../../symbols/variables';
import type { Datum } from './datum';

/** Elements that lie one after another. */
interface Sequence {
  kind: 'string' | 'vector';
  length: number;
  /** A pointer to them, or the array that holds them. */
  elements: Datum;
}

/** Undefined where the layout is not this library's, or the fields contradict each other. */
type Layout = (container: Datum) => Omit<Sequence, 'kind'> | Unavailable | undefined;

const STRING = /^std::(?:__\w+::)?basic_string</;
const VECTOR = /^std::(?:__\w+::)?vector<(?!bool\b)/;
const SMART_POINTER = /^std::(?:__\w+::)?(?:unique|shared)_ptr</;
const OWNED_PATHS = ['_M_ptr', '__ptr_', '__ptr_.__value_', '_Ptr', '_Mypair._Myval2'];
/** An object that has not been constructed yet holds anything. No real container is this long. */
const LONGEST = 2n ** 32n;

export function sequenceOf(datum: Datum): Sequence | Unavailable | undefined {
  if (datum.type.kind !== 'record') return undefined;
  const { definedName } = datum.type;
  if (definedName === '&str') return rustString(datum.field('data_ptr'), datum.field('length'));
  if (definedName === 'alloc::string::String')
    return rustString(at(datum, 'vec.buf.inner.ptr') ?? at(datum, 'vec.buf.ptr'), at(datum, 'vec.len'));
  const kind = STRING.test(definedName) ? 'string' : VECTOR.test(definedName) ? 'vector' : undefined;
  if (!kind) return undefined;
  for (const layout of kind === 'string' ? [gnuString, msvcString, llvmString] : VECTORS) {
    const found = layout(datum);
    if (found) return typeof found === 'string' ? found : { kind, ...found };
  }
  return undefined;
}

/** The plain pointer in a `std::unique_ptr` or `std::shared_ptr`. */
export function ownedPointer(datum: Datum): Datum | undefined {
  if (datum.type.kind !== 'record' || !SMART_POINTER.test(datum.type.definedName)) return undefined;
  const holder = at(datum, '_M_t._M_t');
  // In libstdc++'s tuple the deleter's base comes first, and has a member of the same name.
  const candidates = holder ? headsOf(holder, 0) : OWNED_PATHS.map((path) => at(datum, path));
  return candidates.findLast((candidate) => candidate?.type.kind === 'pointer');
}

function headsOf(tuple: Datum, depth: number): Datum[] {
  const members = tuple.type.kind === 'record' && depth < 4 ? tuple.type.members().slice(0, 2) : [];
  return members.flatMap((member) =>
    member.isBase ? headsOf(tuple.member(member), depth + 1) : tuple.member(member),
  );
}

function rustString(start: Datum | undefined, length: Datum | undefined): Sequence | Unavailable | undefined {
  const character: DataType = { kind: 'character', name: 'u8', size: 1, signed: false };
  const pointer: DataType = {
    kind: 'pointer',
    name: '*const u8',
    size: start?.space.pointerSize,
    target: () => character,
  };
  const found = counted(start?.part(pointer, 0), length?.integer());
  return typeof found === 'object' ? { kind: 'string', ...found } : found;
}

/** The member at the end of a path such as `a.b`. */
function at(datum: Datum | undefined, path: string): Datum | undefined {
  return path.split('.').reduce((holder, name) => holder?.field(name), datum);
}

function counted(elements: Datum | undefined, length: bigint | Unavailable | undefined): ReturnType<Layout> {
  if (!elements || length === undefined) return undefined;
  if (typeof length === 'string') return length;
  return length >= 0n && length < LONGEST ? { elements, length: Number(length) } : undefined;
}

const gnuString: Layout = (string) =>
  counted(at(string, '_M_dataplus._M_p'), at(string, '_M_string_length')?.integer());

const msvcString: Layout = (string) => {
  const value = at(string, '_Mypair._Myval2') ?? string;
  const [buffer, capacity] = [at(value, '_Bx._Buf'), at(value, '_Myres')?.integer()];
  if (buffer?.type.kind !== 'array' || capacity === undefined) return undefined;
  if (typeof capacity === 'string') return capacity;
  const length = at(value, '_Mysize')?.integer();
  if (typeof length === 'bigint' && length > capacity) return undefined;
  return counted(capacity < (buffer.type.count ?? 0) ? buffer : at(value, '_Bx._Ptr'), length);
};

const llvmString: Layout = (string) => {
  const value = at(string, '__rep_') ?? at(string, '__r_.__value_');
  const [short, long] = [at(value, '__s'), at(value, '__l')];
  const size = at(short, '__size_')?.integer();
  if (size === undefined || typeof size === 'string') return size;
  const flag = at(short, '__is_long_')?.integer();
  // Before the flag had a field, it was the size's lowest bit, or its highest where the characters come first.
  const isDataFirst = short?.type.kind === 'record' && short.type.members()[0]?.name === '__data_';
  const isLong = flag === undefined ? (size & (isDataFirst ? 0x80n : 1n)) !== 0n : flag === 1n;
  if (isLong) return counted(at(long, '__data_'), at(long, '__size_')?.integer());
  const buffer = at(short, '__data_');
  const length = flag === undefined && !isDataFirst ? size >> 1n : size;
  return buffer?.type.kind === 'array' && length < (buffer.type.count ?? 0)
    ? counted(buffer, length)
    : undefined;
};

function between(beginPath: string, endPath: string): Layout {
  return (vector) => {
    const elements = at(vector, beginPath);
    const [begin, end] = [elements?.integer(), at(vector, endPath)?.integer()];
    const size = BigInt(elements?.element()?.type.size ?? 0);
    if (typeof begin !== 'bigint') return begin;
    if (typeof end !== 'bigint') return end;
    return size > 0n && (end - begin) % size === 0n ? counted(elements, (end - begin) / size) : undefined;
  };
}

const VECTORS = [
  between('_M_impl._M_start', '_M_impl._M_finish'),
  between('__begin_', '__end_'),
  between('_Mypair._Myval2._Myfirst', '_Mypair._Myval2._Mylast'),
  between('_Myfirst', '_Mylast'),
];
