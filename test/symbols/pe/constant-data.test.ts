import fs from 'node:fs';
import { expect, it } from 'vitest';
import { sourceOfBytes } from '../../../src/io/byte-source';
import { readPeImage } from '../../../src/symbols/pe/image';
import { fixture } from '../../support/scratch';
import { openWindows, windowsBytes, CODE_OFFSETS } from '../../support/windows-symbols';

const file = fs.readFileSync(fixture('pdb-variables/known-x86-O0.exe'));
const image = readPeImage(sourceOfBytes('known.exe', file), 'file');
const section = (name: string) => image.sections.find((each) => each.name === name)?.rva ?? 0;
const find = (name: string, bytes: string | Uint8Array) =>
  section(name) + Buffer.from(image.mapped.read(section(name), 0x1000)).indexOf(bytes);

it('reads read-only data, but neither writable data nor the addresses of imports', async () => {
  const table = await openWindows(file);
  expect(Buffer.from(table.readConstant?.(find('.rdata', 'Ada'), 3) ?? []).toString()).toBe('Ada');
  expect(table.readImage?.(section('.data'), 4)).toHaveLength(4);
  expect(table.readConstant?.(section('.data'), 4)).toBeUndefined();
  expect(
    table.readConstant?.(image.directory('importAddresses')?.rva ?? section('.text'), 4),
  ).toBeUndefined();
});

it('stops before a pointer that the loader relocates', async () => {
  const table = await openWindows(file);
  const address = Buffer.alloc(4);
  address.writeUInt32LE(Number(image.preferredBase) + find('.rdata', 'Ada'));
  const pointer = find('.text', address);
  expect(pointer).toBeGreaterThan(section('.text'));
  expect(table.readConstant?.(pointer - 2, 8)).toHaveLength(2);
  expect(table.readConstant?.(pointer + 3, 1)).toBeUndefined();
  expect(table.readConstant?.(pointer + 4, 4)).toHaveLength(4);
});

it('gives the variables and constants of a MinGW image', async () => {
  const table = await openWindows(windowsBytes('mingw-x64.dll'));
  expect(CODE_OFFSETS.some((offset) => table.variablesAt?.(offset)?.flat().length)).toBe(true);
  expect(table.readConstant?.(0x1000, 4)).toEqual(table.readImage?.(0x1000, 4));
});
