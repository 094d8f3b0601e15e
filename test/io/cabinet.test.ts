import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sourceOfBytes } from '../../src/io/byte-source';
import { readCabinet } from '../../src/io/cabinet';
import { FormatError } from '../../src/io/errors';
import { cabinetOf } from '../support/cabinet-builder';
import { scratchFolder } from '../support/scratch';
import { describeWithTools } from '../support/tools';

const unpack = (bytes: Uint8Array) => Buffer.concat([...readCabinet(sourceOfBytes('a.cab', bytes))]);

/** Text that repeats near and far, among x86 calls. */
const CONTENT = Buffer.concat(
  Array.from({ length: 6000 }, (_, index) =>
    Buffer.concat([
      Buffer.from(`symbol_${(index * index) % 977}${'-'.repeat(index % 41)}\xe8`, 'latin1'),
      Buffer.from(Int32Array.of(((index * 7919) % 30000) - 15000).buffer),
    ]),
  ),
);

describe('cabinets', () => {
  it.each(['stored', 'mszip', 'lzx'] as const)('unpacks %s across blocks', (method) => {
    expect(unpack(cabinetOf('a.pdb', CONTENT, method)).equals(CONTENT)).toBe(true);
  });

  it.each(['mszip', 'lzx'] as const)('meets damaged %s with a FormatError, a limit or a result', (method) => {
    const whole = cabinetOf('a.pdb', CONTENT.subarray(0, 20_000), method);
    expect(() => unpack(whole.subarray(0, -100))).toThrow(/cut off/);
    const change = fc.tuple(fc.nat(600), fc.nat(255));
    const property = fc.property(fc.array(change, { minLength: 1, maxLength: 4 }), (changes) => {
      const damaged = Buffer.from(whole);
      for (const [at, byte] of changes) damaged[at] = byte;
      try {
        unpack(damaged);
      } catch (error) {
        if (!(error instanceof FormatError)) expect(error).toMatchObject({ kind: 'over-limit' });
      }
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

describeWithTools('cabinets and gcab', ['gcab'], () => {
  it("reads gcab's cabinet, and notices a wrong checksum", () => {
    const cwd = scratchFolder({ 'a.pdb': CONTENT });
    execFileSync('gcab', ['--create', '--zip', 'a.pd_', 'a.pdb'], { cwd });
    const cabinet = fs.readFileSync(`${cwd}/a.pd_`);
    expect(unpack(cabinet).equals(CONTENT)).toBe(true);
    cabinet[200] ^= 1;
    expect(() => unpack(cabinet)).toThrow(/fails its checksum/);
  });
});
