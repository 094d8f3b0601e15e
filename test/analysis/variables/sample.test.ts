import path from 'node:path';
import { expect, it } from 'vitest';
import { runCli } from '../../support/cli';

const SAMPLE = path.join(import.meta.dirname, '../../../media/sample');
const analyze = (...flags: string[]) =>
  runCli(SAMPLE, ['analyze', 'crash.dmp', '--symbols', 'build', ...flags]).stdout;

it("gives a minidump's variables as JSON, and says what is not known", () => {
  const [post, settle] = JSON.parse(analyze('--variables', '--json')).crashing_thread.frames;
  expect(post.variables.slice(1)).toEqual([
    { name: 'index', type: 'size_t', value: '2' },
    { name: 'amount', type: 'long int', value: '814' },
  ]);
  expect(post.inlines[0].variables[0]).toMatchObject({ name: 'slot', value: '<not in the dump>' });
  expect(settle.inlines[0].variables.map(({ name, value }) => `${name} ${value}`)).toEqual([
    '__closure <optimised out>',
    'i <register not recovered>',
    'rounds <optimised out>',
    'label <optimised out>',
    'this <optimised out>',
  ]);
});

it('prints them only when asked', () => {
  expect(analyze('--variables')).toContain('label: char [200] = "round 7"');
  expect(analyze()).not.toContain('round 7');
});
