import fc from 'fast-check';
import { expect, it } from 'vitest';
import { runAtOnce } from '../../src/io/pace';
import { findLeaders } from '../../src/triage/grouping/similar';

const leadersOf = (items) =>
  [...runAtOnce(findLeaders(items)).values()].map((leader) => items.indexOf(leader));
const stacks = (...texts: string[]) =>
  leadersOf(texts.map((text) => ({ labels: text.split(' '), message: '' })));
const messages = (...texts: string[]) => leadersOf(texts.map((message) => ({ labels: [], message })));

it('joins stacks that differ by an inlined frame or far down', () => {
  expect(stacks('a b c d e', 'a c d e', 'x a b c d', 'a b c y z', 'p q c d e')).toEqual([0, 0, 0, 0, 4]);
});

it('keeps apart the bugs of many callers of one helper', () => {
  const callers = Array.from({ length: 12 }, (_, index) => `helper caller${index} outer${index}`);
  expect(new Set(stacks(...callers)).size).toBe(12);
});

function distance(a: string, b: string) {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (const [i, char] of [...a].entries()) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++)
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(char !== b[j])));
    row = next;
  }
  return row.at(-1);
}

it('joins two messages exactly when they are 95% alike', () => {
  const letters = (minLength: number, maxLength: number) =>
    fc.string({ unit: fc.constantFrom(...'abc '), minLength, maxLength, size: 'max' });
  const edits = fc.array(fc.tuple(fc.nat(200), fc.nat(1), letters(0, 1)), { maxLength: 12 });
  const holds = fc.property(letters(20, 200), edits, (a, changes) => {
    const b = changes.reduce((text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut), a);
    const isAlike = distance(a, b) * 20 <= Math.max(a.length, b.length);
    expect(messages(a, b)).toEqual([0, isAlike ? 0 : 1]);
  });
  fc.assert(holds, { seed: 1, numRuns: 1000 });
});

it('looks at each stack a bounded number of times, even when all share their top frame', () => {
  const readsFor = (count: number) => {
    let reads = 0;
    const item = (index: number) => ({
      message: '',
      get labels() {
        reads++;
        return ['helper', `caller${index}`];
      },
    });
    runAtOnce(findLeaders(Array.from({ length: count }, (_, index) => item(index))));
    return reads;
  };
  expect(readsFor(4000) / readsFor(1000)).toBeLessThan(4.2);
});
