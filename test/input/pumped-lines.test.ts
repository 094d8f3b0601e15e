// Pieces of each log format's lines, repeated until a pattern that is not linear would take seconds.
// CI tries a part of them. With PUMP_ALL=1, all are tried, which takes minutes.
import { expect, it } from 'vitest';
import { InputError } from '../../src/io/errors';
import { parseStackText } from '../../src/logs/stack-text';
import { logTexts, TEMPLATE, TEMPLATED_LOG } from '../fuzz/seeds/logs';
import { capturesOf } from '../logs/support';

const PUMPED_LENGTH = 100_000;
const STRIDE = process.env.PUMP_ALL ? 1 : 37;
/** Hundreds of times what a linear reading takes. CPU time, so that a busy machine does not count. */
const MOST_CPU_MS = 2000;

function* pumpedCopies(text: string) {
  const lines = text.split('\n');
  const shapes = new Set<string>();
  for (const [index, line] of lines.entries()) {
    const tokens = line.match(/0x|\d+|\w+|./g) ?? [];
    const shape = line.replace(/\w+/g, 'a');
    if (shapes.has(shape) || tokens.length > 100) continue;
    shapes.add(shape);
    for (let start = 0; start < tokens.length; start++) {
      for (const count of [1, 2, 4]) {
        const [before, piece] = [
          tokens.slice(0, start).join(''),
          tokens.slice(start, start + count).join(''),
        ];
        // An end that does not fit is what makes a pattern try all its other ways.
        const end = count === 2 ? tokens.slice(start + count).join('') : '\u4e00';
        yield {
          before,
          piece,
          make: () => lines.with(index, before + piece.repeat(PUMPED_LENGTH / piece.length) + end).join('\n'),
        };
      }
    }
  }
}

function slowCopies(text: string, read: (copy: string) => unknown) {
  const copies = [...pumpedCopies(text)].filter((_, index) => index % STRIDE === 0);
  expect(copies.length).toBeGreaterThan(0);
  return copies.flatMap(({ before, piece, make }) => {
    const start = process.cpuUsage();
    try {
      read(make());
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    return process.cpuUsage(start).user > MOST_CPU_MS * 1000 ? { before, piece } : [];
  });
}

it.each(Object.entries(logTexts()))(
  'reads pumped lines of %s in linear time',
  (_, text) => {
    expect(slowCopies(text, (copy) => [parseStackText(copy), capturesOf(copy)])).toEqual([]);
  },
  600_000,
);

it('matches a template against pumped lines in linear time', () => {
  const templates = [TEMPLATE, '%any% a %any% a %error% a %line%:', ' a  a  a  a b'].map((template) => ({
    name: 'T',
    template,
  }));
  expect(slowCopies(`${TEMPLATED_LOG} a  a\n`, (copy) => capturesOf(copy, templates))).toEqual([]);
});
