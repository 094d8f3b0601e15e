import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ModuleRanges } from '../../src/unwind/code-map';

it('finds the module that starts last, and of equals the first listed, however they overlap', () => {
  const module = fc.record({ base: fc.bigInt(0n, 40n), size: fc.nat(30) });
  const property = fc.property(fc.array(module), fc.bigInt(0n, 70n), (places, address) => {
    const modules = places.map((place, index) => ({ ...place, index, name: 'a', path: 'a' }));
    const ranked = modules.toSorted((a, b) => Number(b.base - a.base));
    const below = ranked.filter(({ base, size }) => size > 0 && base <= address);
    const ranges = new ModuleRanges(modules);
    expect(ranges.locateBelow(address)?.moduleIndex).toBe(below[0]?.index);
    expect(ranges.locate(address)?.moduleIndex).toBe(
      below.find(({ base, size }) => address - base < size)?.index,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
