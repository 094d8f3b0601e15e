import fc from 'fast-check';
import { expect, it } from 'vitest';
import { sourceOfBytes } from '../../../src/io/byte-source';
import { NO_CACHE } from '../../../src/io/index-cache';
import { indexSymFile } from '../../../src/symbols/breakpad/sym-index';

const address = fc.oneof(fc.nat(300), fc.nat(200_000));
const record = fc.record({
  kind: fc.constantFrom('functions', 'publics', 'cfi'),
  key: address,
  size: fc.oneof(fc.integer({ min: 1, max: 64 }), fc.integer({ min: 1, max: 50_000 })),
  filler: fc.nat(400),
});

function textOf({ kind, key, size, filler }, lineEnd: string) {
  const range = `${key.toString(16)} ${size.toString(16)}`;
  const lines = {
    functions: [`FUNC ${range} 0 A FUNC 1 9 ${'X'.repeat(filler % 7)}`, ...Array(filler).fill('1F 2 30 4')],
    publics: [`PUBLIC m ${key.toString(16)} 0 _ZN4FILE${'e'.repeat(filler % 5)}`],
    cfi: [`STACK CFI INIT ${range} .cfa: $rsp`, ...Array(filler % 9).fill('STACK CFI 1a .cfa: $rsp')],
  };
  return lines[kind].join(lineEnd) + lineEnd;
}

it('finds what a plain search finds, whatever the order, overlap and alignment of the records', () => {
  const cases = [
    fc.array(record, { maxLength: 80, size: 'max' }),
    fc.constantFrom('\n', '\r\n', '\r'),
  ] as const;
  const property = fc.property(...cases, fc.array(address), (records, lineEnd, others) => {
    let text = '';
    const placed = records.map((each) => {
      const offset = text.length;
      text += textOf(each, lineEnd);
      return { ...each, offset };
    });
    const index = indexSymFile(sourceOfBytes('a.sym', Buffer.from(text)), NO_CACHE, undefined);
    const ranked = placed.toSorted((a, b) => b.key - a.key);
    for (const at of [...others, ...records.flatMap(({ key, size }) => [key, key + size - 1, key + size])]) {
      for (const kind of ['functions', 'publics', 'cfi'] as const) {
        const below = ranked.filter((each) => each.kind === kind && each.key <= at);
        expect(index[kind].nearest(at)?.offset).toBe(below[0]?.offset);
        if (kind === 'publics') continue;
        expect(index[kind].covering(at)?.offset).toBe(below.find(({ key, size }) => at < key + size)?.offset);
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
