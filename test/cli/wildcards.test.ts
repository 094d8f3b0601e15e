import path from 'node:path';
import { expect, it } from 'vitest';
import { expandWildcards } from '../../src/cli/wildcards';
import { scratchFolder } from '../support/scratch';

it.each([
  ['a/*.dmp', ['a/1.dmp', 'a/2.DMP']],
  ['?/1.dmp', ['a/1.dmp', 'b/1.dmp']],
  ['b/[old] *', ['b/[old] 3.dmp']],
  ['a/notes.txt', ['a/notes.txt']],
  ['a/*.csv', ['a/*.csv']],
  ['missing/*', ['missing/*']],
])('expands %s', (pattern, expected) => {
  const names = ['a/1.dmp', 'a/2.DMP', 'a/notes.txt', 'b/1.dmp', 'b/[old] 3.dmp'];
  const folder = scratchFolder(Object.fromEntries(names.map((name) => [name, ''])));
  const inFolder = (name: string) => path.join(folder, name);
  expect(expandWildcards([inFolder(pattern)])).toEqual(expected.map(inFolder));
});
