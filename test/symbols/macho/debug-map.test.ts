import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { sourceOfBytes } from '../../../src/io/byte-source';
import {
  framesAtMark,
  markIn,
  nativeBytes,
  openNative,
  SHELF_FRAMES,
  shelfFrames,
} from '../../support/native-symbols';
import { scratchFolder } from '../../support/scratch';

const LINKED = 1_700_000_000;

/** The fixture's build, with the given times. The linker recorded none, unless `recorded` is patched in. */
function build(objectTime: number, recorded = 0) {
  const names = ['shelf-debug-map', 'objects/shelf.o', 'objects/libaudit.a'];
  const files = Object.fromEntries(names.map((name) => [name, Buffer.from(nativeBytes(`macho/${name}`))]));
  const executable = files['shelf-debug-map'];
  executable.writeUInt32LE(recorded, executable.indexOf(Buffer.from([0x66, 0, 1, 0])) + 4);
  const folder = scratchFolder(files);
  for (const name of names)
    fs.utimesSync(path.join(folder, name), 0, name.endsWith('.o') ? objectTime : LINKED);
  const open = (name: string) => sourceOfBytes(path.join(folder, name), files[name]);
  return openNative(open('shelf-debug-map'), { findRelated: (wanted) => [open(wanted.path)] });
}

it.each([0, LINKED - 5])(
  'reads object files and static libraries without a dSYM (recorded time %i)',
  async (recorded) => {
    const table = await build(LINKED - 5, recorded);
    expect(shelfFrames(table)).toEqual(SHELF_FRAMES);
    expect(table.notes).toEqual([]);
    expect(
      table
        .variablesAt(markIn(table, 4))
        .flat()
        .map(({ name }) => name),
    ).toEqual(['count', 'count']);
  },
);

it.each([
  [LINKED + 5, 0],
  [LINKED - 4, LINKED - 5],
])('refuses an object file of %i where the linker recorded %i', async (objectTime, recorded) => {
  const table = await build(objectTime, recorded);
  expect(framesAtMark(table, 1)).toEqual(['store::Shelf<int>::restock']);
  expect(framesAtMark(table, 4)).toEqual(SHELF_FRAMES[4]);
  expect(table.notes).toEqual([expect.stringContaining('objects/shelf.o is gone, or has changed')]);
});
