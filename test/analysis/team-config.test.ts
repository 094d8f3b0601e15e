import path from 'node:path';
import { expect, it } from 'vitest';
import { findTeamRoot, loadTeamConfig, parseTeamConfig } from '../../src/analysis/team-config';
import { scratchFolder } from '../support/scratch';

it('is found from a folder below, and read with comments in UTF-16', () => {
  const text = '\ufeff{ // ours\n"templates": [{ "name": "Größe", "template": "%error%" },] }';
  const root = scratchFolder({
    '.crashscene/config.json': Buffer.from(text, 'utf16le'),
    'a/b/crash.log': '',
  });
  expect(findTeamRoot(path.join(root, 'a/b'))).toBe(root);
  expect(loadTeamConfig(root).templates).toEqual([{ name: 'Größe', template: '%error%' }]);
});

it.each([
  ['{\n"templates": [}', /^config\.json: line 2 is not valid JSON/],
  ['{"templates": [{"name": 3, "template": ""}]}', /"templates\.0\.name" is wrong/],
  ['{"version": 99}', /version 99 needs a newer Crashscene/],
])('names what is wrong with %j', (text, message) => {
  expect(() => parseTeamConfig('config.json', text)).toThrow(message);
});
