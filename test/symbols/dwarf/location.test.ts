import { expect, it } from 'vitest';
import { evaluateLocation } from '../../../src/symbols/dwarf/location';
import { memoryOf, store } from '../../support/native-symbols';

/** Base types by their offsets: the encoding and the size. */
const TYPES = { 1: [4, 8], 2: [5, 1], 3: [5, 4], 4: [4, 4] };
const unit = {
  header: { offset: 0 },
  entryAt: (offset: number) => ({ number: (name: number) => TYPES[offset][name === 0x3e ? 0 : 1] }),
};
const context = {
  machine: {
    cpu: 'amd64',
    registers: { rax: 0x1122n, rdx: 0xfen },
    floatRegisters: [0x3ff8000000000000n],
    memory: memoryOf(store(new Map(), 0x1122n, Uint8Array.of(7, 8))),
    loadBias: 0n,
  },
  step() {},
  frameBase: () => 0x1000n,
  passed: (register: number) => (register === 5 ? 40n : 'optimised out'),
};
const locate = (code: string) =>
  evaluateLocation(Buffer.from(code.replaceAll(' ', ''), 'hex'), unit, context);
const bytes = (...list: (number | undefined)[]) => ({ kind: 'bytes', bytes: list });
const lost = (reason: string) => ({ kind: 'unavailable', reason });

it.each([
  ['nothing', '', lost('optimised out')],
  ['an offset from the frame base', '91 78', { kind: 'memory', address: 0xff8n }],
  ['a register that was not recovered', '53', lost('register not recovered')],
  ['a value computed from such a register', '73 01 31 22 9f', lost('register not recovered')],
  ['an address that is kept in missing memory', '71 00 06', lost('not in the dump')],
  [
    'pieces, some of them lost',
    '50 9302 53 9301 9301 7000 9302',
    bytes(0x22, 0x11, undefined, undefined, 7, 8),
  ],
  ['pieces of bits', '50 9d0408 51 9d0400', bytes(0xe1)],
  ['an implicit value', '9e02 0102', bytes(1, 2)],
  ['a sum with an entry value', 'a30155 2302 9f 9301', bytes(42)],
  ['an entry value that no call site gives', 'f30154 9f', lost('optimised out')],
  ['a sign extension', '7100 a802 a803 9f', bytes(0xfe, 0xff, 0xff, 0xff)],
  ['1.5 squared, as a float', 'a51101 12 1e a804 9f', bytes(0, 0, 0x10, 0x40)],
  ['a thread-local variable', '30 9b', lost('cannot be read')],
])('evaluates %s', (_, code, expected) => {
  expect(locate(code)).toEqual(expected);
});
