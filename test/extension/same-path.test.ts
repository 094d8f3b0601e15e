import { expect, it } from 'vitest';
import { isSamePath, isWithin } from '../../src/extension/buckets/same-path';

it('compares paths as each system does', () => {
  expect(isSamePath('C:\\Dumps\\', 'c:/dumps', 'win32')).toBe(true);
  expect(isSamePath('C:\\dumps', 'D:\\dumps', 'win32')).toBe(false);
  expect(isSamePath('/Users/a/Caf\u00e9', '/users/a/cafe\u0301', 'darwin')).toBe(true);
  expect(isSamePath('/dumps/', '/dumps', 'linux')).toBe(true);
  expect(isSamePath('/Dumps', '/dumps', 'linux')).toBe(false);
});

it('does not take a longer name for a folder inside', () => {
  expect(isWithin('c:\\dumps\\a.csv', 'C:\\Dumps', 'win32')).toBe(true);
  expect(isWithin('/dumps/a.csv', '/dumps/a.csv', 'linux')).toBe(true);
  expect(isWithin('/dumps2/a.csv', '/dumps', 'linux')).toBe(false);
});
