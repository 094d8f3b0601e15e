import { expect, it } from 'vitest';
import { evaluateExpression } from '../../../src/symbols/dwarf/expression';
import { memoryOf, store } from '../../support/native-symbols';

const memory = memoryOf(store(new Map(), 0x1000n, Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8)));
const evaluate = (code: string, registers = {}, cpu: 'amd64' | 'x86' = 'amd64') =>
  evaluateExpression(Buffer.from(code.replaceAll(' ', ''), 'hex'), {
    cpu,
    registers,
    memory,
    loadBias: 0x700n,
  });
const MINUS = (value: bigint) => 2n ** 64n - value;

it.each([
  ['a negative constant', '09 fe', MINUS(2n)],
  ['a constant of all 64 bits', '10 ffffffffffffffffff01', MINUS(1n)],
  ['an address, moved by the load bias', '03 1000000000000000', 0x710n],
  ['a load', '0a 0010 06', 0x0807060504030201n],
  ['a short load', '0a 0210 94 02', 0x0403n],
  ['signed division', '09 f9 32 1b', MINUS(3n)],
  ['signed comparison', '09 ff 31 2d', 1n],
  ['an arithmetic shift', '09 f0 32 26', MINUS(4n)],
  ['a huge shift', '31 09 ff 24', 0n],
  ['an absolute value', '09 fb 19', 5n],
  ['swap', '35 33 16 1c', MINUS(2n)],
  ['rot', '31 32 34 17 1c 1c', 5n],
  ['pick and over', '37 32 15 01 14 1c', 5n],
  ['a loop', '30 33 16 23 05 16 31 1c 12 28 f6ff 13', 15n],
])('computes %s', (_, code, value) => expect(evaluate(code)).toBe(value));

it.each([
  [0x4005n, 0x2008n],
  [0x400bn, 0x2010n],
])("follows the linker's rule for a PLT entry at %s", (rip, cfa) => {
  expect(evaluate('77 08 80 00 3f 1a 3b 2a 33 24 22', { rsp: 0x2000n, rip })).toBe(cfa);
});

it('wraps at the size of a pointer', () => expect(evaluate('74 7c', { esp: 0n }, 'x86')).toBe(0xfffffffcn));

it.each([
  ['an unknown register', '76 00'],
  ['memory that was not saved', '0a 0410 06'],
  ['a division by zero', '31 30 1b'],
  ['an operation that is no value', '31 e0'],
])('has no value for %s', (_, code) => expect(evaluate(code)).toBeUndefined());

it('refuses an endless loop and an empty stack', () => {
  expect(() => evaluate('2f fdff')).toThrow(/over 10000 steps/);
  expect(() => evaluate('22')).toThrow(/more values than its stack has/);
});
