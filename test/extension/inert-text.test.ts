import { expect, it } from 'vitest';
import { inertText } from '../../src/extension/inert-text';
import { logLine } from '../../src/extension/log-line';

it('breaks up links and icons, and replaces what would move or reorder text', () => {
  expect(inertText('[a](command:b) $(zap)\n\u202e')).toBe('[a]\u200b(command:b) $\u200b(zap) \ufffd');
});

it('logs one line, without the password or the query of an address', () => {
  expect(logLine('GET https://ann:p@ss@symbols.example/a.pdb?sig=1 failed\n[error] forged')).toBe(
    'GET https://symbols.example/a.pdb?… failed [error] forged',
  );
});
