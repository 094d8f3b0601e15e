import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { sourceOfBytes } from '../../src/io/byte-source';
import { baseName } from '../../src/model/paths';
import { download } from '../../src/sources/drift/downloads';
import { elfFormat } from '../../src/symbols/elf/format';
import { linkedUrl } from '../../src/symbols/pdb/source-link';
import { sourceServerEntry } from '../../src/symbols/pdb/source-server';
import { debuginfodSourceUrls } from '../../src/symbols/servers/source-urls';
import type { SymbolTable } from '../../src/symbols/symbol-table';
import { openNative } from '../support/native-symbols';
import { startDebuginfod } from '../support/debuginfod';
import { fixture, scratchFolder } from '../support/scratch';
import { describeWithTools } from '../support/tools';
import { openWindows } from '../support/windows-symbols';

const COMMIT = '3f9a1c27d4be5f60718293a4b5c6d7e8f9012345';
const read = (name: string) => fs.readFileSync(fixture(`drift/${name}`));
const sum = (name: string) => ({
  algorithm: 'md5' as const,
  digest: createHash('md5').update(read(name)).digest('hex'),
});

/** The record of each file that any frame names. */
function recordsOf(table: SymbolTable) {
  const offsets = Array.from({ length: 0x1000 }, (_, at) => 0x1000 + at);
  return Object.fromEntries(
    offsets.flatMap((offset) =>
      table
        .framesAt(offset)
        .flatMap(({ file }) => (file ? [[baseName(file), table.sourceRecordAt(offset, file)]] : [])),
    ),
  );
}

describe('what symbols record of a source file', () => {
  it('is its MD5 in DWARF 5, and nothing in DWARF 4', async () => {
    const records = async (name: string) => recordsOf(await openNative(sourceOfBytes(name, read(name))));
    expect(await records('dwarf5.so')).toEqual({
      'scale.c': { checksum: sum('scale.c') },
      'scale.h': { checksum: sum('scale.h') },
    });
    expect(await records('dwarf4.so')).toStrictEqual({ 'scale.c': undefined, 'scale.h': undefined });
  });

  it('is its checksum, URL and commit in a PDB with Source Link', async () => {
    const linked = (name: string) => ({
      checksum: sum(name),
      url: `https://sources.example/${COMMIT}/${name}`,
      revision: COMMIT,
    });
    expect(recordsOf(await openWindows(gunzipSync(read('sourcelink.pdb.gz'))))).toEqual({
      'scale.c': linked('scale.c'),
      'scale.h': linked('scale.h'),
    });
  });

  it('is the same from a source server, for the files that it lists', async () => {
    expect(recordsOf(await openWindows(gunzipSync(read('srcsrv.pdb.gz'))))).toEqual({
      'scale.c': {
        checksum: sum('scale.c'),
        url: `https://server.example/raw/${COMMIT}/src/scale.c`,
        revision: COMMIT,
      },
      'scale.h': { checksum: sum('scale.h') },
    });
  });
});

describe('Source Link', () => {
  const documents = {
    'C:\\src\\*': 'https://a.example/*?raw',
    'C:\\src\\lib\\*': 'https://b.example/*',
    'C:\\src\\one.c': 'https://c.example/1',
  };
  it.each([
    ['c:\\SRC\\Sub dir\\a#$&.c', 'https://a.example/Sub%20dir/a%23%24%26.c?raw'],
    ['C:/src/lib/b.c', 'https://b.example/b.c'],
    ['C:\\src\\one.c', 'https://c.example/1'],
    ['C:\\other\\one.c', undefined],
  ])('maps %s', (path, url) =>
    expect(linkedUrl(['{damaged', JSON.stringify({ documents })], path)).toBe(url),
  );
});

describe('a source server', () => {
  const urlOf = (variables: string, fields: string) =>
    sourceServerEntry(
      `SRCSRV: variables ---\n${variables}\nSRCSRV: source files ---\nc:\\a.c*${fields}\n`,
      'C:\\A.c',
    ).url;

  it('expands functions, and leaves escapes in the URL alone', () => {
    const variables = 'MAIN=https://a.example/My%20Game\nSRCSRVTRG=%fnvar%(%var2%)/%fnfile%(%var3%)?v=%var4%';
    expect(urlOf(variables, 'main*src/a.c*7')).toBe('https://a.example/My%20Game/a.c?v=7');
  });

  it('takes a URL from the fields, but never from a command', () => {
    const variables = 'SRCSRVTRG=%targ%\\%fnbksl%(%var2%)\nSRCSRVCMD=fetch https://a.example/%var2%';
    expect(urlOf(variables, 'src/a.c*https://b.example/a.c?format=TEXT')).toBe(
      'https://b.example/a.c?format=TEXT',
    );
    expect(urlOf(variables, 'src/a.c')).toBeUndefined();
  });

  it('gives up on variables that never end', () => {
    expect(urlOf('A=%a%%a%\nSRCSRVTRG=https://a.example/%a%', 'x')).toBeUndefined();
  });
});

describe("a source file's address on debuginfod", () => {
  const module = { name: 'app', path: '/app', codeId: 'aabbccdd' };
  it('is on each chosen server that may be one', () => {
    const places = ['/symbols', 'https://a.example/store/', 'https://msdl.microsoft.com/download/symbols'];
    const frame = { module, os: 'Linux', file: '/../../src/a b.c' } as const;
    expect(debuginfodSourceUrls(frame, places, { DEBUGINFOD_URLS: 'https://b.example' })).toEqual([
      'https://b.example/buildid/aabbccdd/source/src/a%20b.c',
      'https://a.example/store/buildid/aabbccdd/source/src/a%20b.c',
    ]);
    expect(debuginfodSourceUrls({ ...frame, os: 'Windows NT' }, places, {})).toEqual([]);
  });
});

describeWithTools('a real debuginfod', ['debuginfod', 'gcc'], () => {
  it('serves the source at that address', async () => {
    const folder = scratchFolder({
      'c++ src/scale.c': read('scale.c'),
      'c++ src/scale.h': read('scale.h'),
      'out/.keep': '',
    });
    execFileSync('gcc', ['-g', '-shared', '-Wl,--build-id', '../c++ src/scale.c', '-o', 'scale.so'], {
      cwd: `${folder}/out`,
    });
    const source = sourceOfBytes('scale.so', fs.readFileSync(`${folder}/out/scale.so`));
    const table = await openNative(source);
    const { file } = Array.from({ length: 0x2000 }, (_, at) => table.framesAt(at).at(-1)).find(
      (frame) => frame?.function === 'start',
    );

    const url = await startDebuginfod(folder);

    const module = { name: 'scale.so', path: '/scale.so', codeId: elfFormat.identify(source)[0].codeId };
    const [address] = debuginfodSourceUrls({ module, os: 'Linux', file }, [url], {});
    const cache = scratchFolder();
    const fetch = () =>
      download(cache, address, { checksum: sum('scale.c') }, { origins: [url] }).then(() => 'verified');
    await expect.poll(fetch, { timeout: 60_000, interval: 300 }).toBe('verified');
  });
});
