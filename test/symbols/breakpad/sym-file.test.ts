import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { sourceOfBytes } from '../../../src/io/byte-source';
import { openFile } from '../../../src/io/file-source';
import { DiskIndexCache } from '../../../src/io/index-cache';
import { DebugId } from '../../../src/model/debug-id';
import { breakpadFormat } from '../../../src/symbols/breakpad/format';
import { scratchFolder } from '../../support/scratch';
import { openSym, symFile } from '../../support/sym-text';

const RECORDS = `
  INFO CODE_ID 5AB380779000 app.exe
  FILE 0 /src/größe der datei.cpp
  FILE 7 /src/util.h
  FUNC m 2000 40 8 second(int, char const*)
  2000 0 99 0
  2000 20 21 0
  2020 20 0 0
  FUNC 1000 40 0 first()
  1000 40 11 7
  PUBLIC 3000 4 exported
  PUBLIC m 800 0 early`;

describe('a .sym file', () => {
  it('gives functions, files and lines, whatever their order', async () => {
    const table = await openSym(symFile(RECORDS));
    expect(table.framesAt(0x103f)).toEqual([
      { function: 'first()', functionStart: 0x1000, file: '/src/util.h', line: 11 },
    ]);
    expect(table.framesAt(0x2000)).toMatchObject([{ function: 'second(int, char const*)', line: 21 }]);
    expect(table.framesAt(0x2030)[0].line).toBeUndefined();
    expect(table.parameterSizeAt(0x2000)).toBe(8);
  });

  it('lets a PUBLIC reach only as far as the next function', async () => {
    const table = await openSym(
      symFile(`${RECORDS}\nSTACK CFI INIT 3100 10 .cfa: $rsp 8 + .ra: .cfa -8 + ^`),
    );
    expect(table.framesAt(0x900)).toEqual([{ function: 'early', functionStart: 0x800 }]);
    expect(table.framesAt(0x3050)).toMatchObject([{ function: 'exported' }]);
    expect(table.framesAt(0x1040)).toEqual([]);
    expect(table.framesAt(0x3105)).toEqual([]);
  });

  it.each([
    [
      'the current',
      'INLINE_ORIGIN 0 2d::draw()\nINLINE_ORIGIN 1 leaf()',
      'INLINE 0 10 0 0 1000 8 1010 20\nINLINE 1 20 1 1 1018 8',
    ],
    [
      'the older',
      'INLINE_ORIGIN 0 1 2d::draw()\nINLINE_ORIGIN 1 2 leaf()',
      'INLINE 0 10 0 1000 8 1010 20\nINLINE 1 20 1 1018 8',
    ],
  ])('gives inlined calls in %s layout', async (_, origins, inlines) => {
    const table = await openSym(
      symFile(
        `FILE 0 main.c\nFILE 1 draw.h\nFILE 2 leaf.h\n${origins}\nFUNC 1000 40 0 main\n${inlines}\n1000 18 9 0\n1018 8 30 2`,
      ),
    );
    expect(table.framesAt(0x101a)).toEqual([
      { function: 'leaf()', file: 'leaf.h', line: 30 },
      { function: '2d::draw()', file: 'draw.h', line: 20 },
      { function: 'main', functionStart: 0x1000, file: 'main.c', line: 10 },
    ]);
    expect(table.framesAt(0x100a)).toHaveLength(1);
  });

  const text = symFile(RECORDS);
  it.each([
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['CR alone', Buffer.from(text.replaceAll('\n', '\r'))],
    ['a byte-order mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(text, 'utf16le').swap16()],
    ['windows-1252', Buffer.from(text, 'latin1')],
    ['no final line feed', Buffer.from(text.trimEnd())],
    ['blank lines', Buffer.from(`\n${text.replaceAll('\n', '\n\n')}`)],
  ])('reads the same with %s', async (_, bytes) => {
    expect(breakpadFormat.recognizes(bytes.subarray(0, 64))).toBe(true);
    const table = await openSym(bytes);
    expect(table.framesAt(0x2000)).toMatchObject([{ file: '/src/größe der datei.cpp', line: 21 }]);
    expect(table.framesAt(0x800)).toMatchObject([{ function: 'early' }]);
  });

  it('finds the lines of a function whose pieces are listed before them', async () => {
    const table = await openSym(
      symFile('FILE 0 a.c\nFUNC 1000 10 0 f\nFUNC 5000 10 0 f\n1000 10 3 0\n5000 10 9 0'),
    );
    expect([0x1004, 0x5004].map((offset) => table.framesAt(offset)[0].line)).toEqual([3, 9]);
  });

  it('keeps a name of 80 KB', async () => {
    const name = `f<${'T, '.repeat(27_000)}T>()`;
    const table = await openSym(symFile(`FILE 0 a.c\nFUNC 1000 10 0 ${name}\n1000 10 3 0`));
    expect(table.framesAt(0x1000)).toMatchObject([{ function: name, line: 3 }]);
  });

  it('is identified by its header', () => {
    const [identity] = breakpadFormat.identify(sourceOfBytes('app.sym', Buffer.from(text)));
    expect(DebugId.toBreakpad(identity.debugId)).toBe('0123456789ABCDEF0123456789ABCDEF0');
    expect(identity).toMatchObject({
      codeId: '5ab380779000',
      cpu: 'amd64',
      contents: ['lines', 'names', 'unwind'],
    });
    expect(() => openSym('MODULE Linux x86_64 nonsense app\n')).toThrow(/no valid debug id/);
  });

  it('gives the same answers from a large file, its cached index and a cut-off cache entry', async () => {
    const address = (index: number) => (index * 16).toString(16);
    const records = Array.from(
      { length: 150_000 },
      (_, n) => `FUNC ${address(n)} 10 0 function${n}\n${address(n)} 10 ${n + 1} 0`,
    );
    const folder = scratchFolder({ 'app.sym': symFile(`FILE 0 a.c\n${records.join('\n')}`) });
    const lookUp = async () => {
      const file = openFile(path.join(folder, 'app.sym'));
      const context = { cache: new DiskIndexCache(folder), siblings: [], findRelated: () => [] };
      const table = await breakpadFormat.open(file, breakpadFormat.identify(file)[0], context);
      const lines = [0, 99_999, 149_999].map((index) => table.framesAt(index * 16)[0].line);
      file.close();
      return lines;
    };
    expect(await lookUp()).toEqual([1, 100_000, 150_000]);
    expect(await lookUp()).toEqual([1, 100_000, 150_000]);
    const [entry] = fs.readdirSync(path.join(folder, 'indexes'));
    fs.truncateSync(path.join(folder, 'indexes', entry), 1000);
    expect(await lookUp()).toEqual([1, 100_000, 150_000]);
  });
});
