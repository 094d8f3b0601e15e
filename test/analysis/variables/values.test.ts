import { describe, expect, it } from 'vitest';
import { Datum } from '../../../src/analysis/variables/datum';
import { valueOf } from '../../../src/analysis/variables/value';
import { wideFloat } from '../../../src/analysis/variables/wide-float';
import { libraryString } from '../../../src/symbols/dwarf/library-string';
import type { DataType } from '../../../src/symbols/variables';
import { Bytes } from '../../support/minidump-builder-bytes';
import { memoryOf, store } from '../../support/native-symbols';

const HEAP = 0x5000n;
const char: DataType = { kind: 'character', name: 'char', size: 1, signed: true };
const size: DataType = { kind: 'integer', name: 'size_t', size: 8, signed: false };
const byte: DataType = { ...size, size: 1 };
const pointer = (target: DataType): DataType => ({
  kind: 'pointer',
  name: '*',
  size: 8,
  target: () => target,
});
const chars = (count: number): DataType => ({
  kind: 'array',
  name: '[]',
  size: count,
  count,
  element: () => char,
});

function record(name: string, members: [string, number, DataType, object?][]): DataType {
  const listed = members.map(([name, offset, type, more]) => ({ name, offset, type: () => type, ...more }));
  return { kind: 'record', name, definedName: name, size: 32, members: () => listed };
}

function textOf(type: DataType, object: Bytes, heap = 'on the heap, since it is long', definitionOf?) {
  const { read } = memoryOf(store(new Map(), HEAP, Buffer.from(heap)));
  const space = { read, definitionOf, functionAt: () => undefined, pointerSize: 8, cpu: 'amd64' } as const;
  return valueOf('it', () => new Datum(space, type, { kind: 'bytes', bytes: [...object.padTo(32).done()] }))
    .text;
}
const text = (content: string) => new Bytes().integers(1, [...Buffer.from(content)]);

describe("libc++'s string, since its flag has a field", () => {
  const short = record('', [
    ['__is_long_', 0, byte, { bits: { offset: 0, size: 1 } }],
    ['__size_', 0, byte, { bits: { offset: 1, size: 7 } }],
    ['__data_', 1, chars(23)],
  ]);
  const long = record('', [
    ['__size_', 8, size],
    ['__data_', 16, pointer(char)],
  ]);
  const string = record('std::__1::basic_string<char>', [
    [
      '__rep_',
      0,
      record('', [
        ['__s', 0, short],
        ['__l', 0, long],
      ]),
    ],
  ]);

  it('is read in both forms', () => {
    expect(textOf(string, text('\x04hi there'))).toBe('"hi"');
    expect(textOf(string, new Bytes().u64(49, 11, HEAP))).toBe('"on the heap"');
  });

  it('is no string with a length that its buffer cannot hold', () => {
    expect(textOf(string, text('\x7ehi'))).toMatch(/^\{__rep_=/);
  });
});

it.each([
  ['__cxx11', 'std::', new Bytes().u64(HEAP, 11), '"on the heap"'],
  ['__1', 'std::__1::', new Bytes().u64(49, 11, HEAP), '"on the heap"'],
  ['__ndk1', 'std::__ndk1::', text('\x04hi there'), '"hi"'],
])('reads a std::%s::string that clang only declared', (library, prefix, object, expected) => {
  const name = `std::${library}::basic_string<char, ${prefix}char_traits<char>, ${prefix}allocator<char> >`;
  expect(textOf(libraryString(name, 8), object)).toBe(expected);
});

it('takes the members of a class that is only declared from the module that defines it', () => {
  const declared = { ...record('lib::Handle', []), size: undefined };
  const definitionOf = (name: string) =>
    name === 'lib::Handle' ? record(name, [['count', 0, size]]) : undefined;
  expect(textOf(declared, new Bytes().u64(3))).toBe('<cannot be read>');
  expect(textOf(declared, new Bytes().u64(3), '', definitionOf)).toBe('{count=3}');
});

describe('a string that the dump does not hold in full', () => {
  it('ends in an ellipsis, or says that it is missing', () => {
    expect(textOf(pointer(char), new Bytes().u64(HEAP), 'cut')).toBe('0x5000 "cut"…');
    expect(textOf(pointer(char), new Bytes().u64(HEAP), '')).toBe('0x5000 <not in the dump>');
  });
});

it("shows the case that a Rust enum holds, and a Rust string's text", () => {
  const tag = { name: '', offset: 0, type: () => size };
  const slice = record('&str', [
    ['data_ptr', 0, pointer(byte)],
    ['length', 8, size],
  ]);
  const option = record('Option<&str>', [
    ['None', 0, record('None', []), { variant: { tag, value: 0n } }],
    ['Some', 0, record('Some', [['__0', 0, slice]]), { variant: { tag, value: undefined } }],
  ]);
  expect(textOf(option, new Bytes())).toBe('{None={}}');
  expect(textOf(option, new Bytes().u64(HEAP, 6))).toBe('{Some={__0="on the"}}');
});

it.each([
  ['3fff8000000000000000', '1'],
  ['c000c90fdaa22168c235', '-3.1415926535897932385'],
  ['3ffbcccccccccccccccd', '0.1'],
  ['40079600000000000000', '300'],
  ['7ffeffffffffffffffff', '1.189731495357231765e+4932'],
  ['7fff8000000000000000', 'Infinity'],
  ['3ffb999999999999999999999999999a', '0.1'],
  ['3ffd5555555555555555555555555555', '0.3333333333333333333333333333333333'],
  ['7fff8000000000000000000000000000', 'NaN'],
])('spells the wide float %s', (bits, expected) => {
  expect(wideFloat(Buffer.from(bits, 'hex').reverse())).toBe(expected);
});
