import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ascendingOrder } from '../../src/io/sorted';

it.each([
  ['close together', fc.nat(20)],
  ['too far apart to share a number with their positions', fc.oneof(fc.nat(3), fc.maxSafeNat())],
])('orders keys that lie %s, and keeps equal ones in place', (_, key) => {
  const property = fc.property(fc.array(key), (keys) => {
    const expected = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
    expect([...ascendingOrder(Float64Array.from(keys))]).toEqual(expected);
  });
  fc.assert(property, { seed: 1 });
});
