import zlib from 'node:zlib';
import { expect, it } from 'vitest';
import { DebugId } from '../../../src/model/debug-id';
import { readElf } from '../../../src/symbols/elf/elf-file';
import { elfFormat } from '../../../src/symbols/elf/format';
import { nativeBytes, nativeSource } from '../../support/native-symbols';

const identify = (name: string) => elfFormat.identify(nativeSource(`elf/${name}`));

it.each([
  ['gcc-dwarf5', 'amd64', 'lines names unwind code'],
  ['gcc-x86', 'x86', 'lines names unwind code'],
  ['clang-arm64', 'arm64', 'lines names unwind code'],
  ['clang-thumb', 'arm', 'lines names unwind code'],
  ['zlib-gnu', 'amd64', 'lines names unwind code'],
  ['no-sections', 'amd64', 'names unwind code'],
  ['dwz.shared', 'amd64', ''],
])('%s is known by its build id', (name, cpu, contents) => {
  const bytes = Buffer.from(nativeBytes(`elf/${name}`));
  const type = bytes.indexOf('\x03\0\0\0GNU\0');
  const codeId = bytes.toString('hex', type + 8, type + 8 + bytes.readUInt32LE(type - 4));
  const [identity] = identify(name);
  expect([identity.codeId, identity.cpu, identity.contents.join(' ')]).toEqual([codeId, cpu, contents]);
  if (contents) expect(identity.debugId).toEqual(DebugId.fromBuildId(codeId));
});

it('without a build id, has the id that Breakpad gives it and a checksum of its debug file', () => {
  const [identity] = identify('no-build-id');
  const gzipped = zlib.gzipSync(nativeBytes('elf/no-build-id.debug'));
  // From `dump_syms -i`.
  expect(DebugId.toBreakpad(identity.debugId)).toBe('002915EE4F02A60BCCB6BF931E04780A0');
  expect(identity).toMatchObject({
    debugFile: 'no-build-id.debug',
    debugFileCrc: gzipped.readUInt32LE(gzipped.length - 8),
  });
  expect(identify('no-build-id.debug')).toEqual([
    { format: 'elf', cpu: 'amd64', contents: ['lines', 'names'] },
  ]);
});

it('a .dwo file belongs to no module', () => {
  expect(identify('gcc-split5-shelf.dwo')).toEqual([]);
});

it('offsets count from the first loaded page', () => {
  expect(readElf(nativeSource('elf/fixed-address')).loadAddress).toBe(0x400000);
});
