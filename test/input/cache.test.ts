// Real processes share one cache, whose entries go stale, are damaged, or are written at the same time.
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { PrivateFolder } from '../../src/io/private-folder';
import { DebugId } from '../../src/model/debug-id';
import { serve } from '../support/loopback';
import { buildMinidump } from '../support/minidump-builder';
import { scratchFolder } from '../support/scratch';
import { watchCli } from './watched-cli';

const BUILD_ID = 'ab'.repeat(20);
const ID = DebugId.toBreakpad(DebugId.fromBuildId(BUILD_ID));
const FUNCTIONS = 60_000;
const DUMP = buildMinidump({
  threads: [
    {
      registers: { rip: 0x100_0000 + 16 * (FUNCTIONS - 1), rsp: 0x7000 },
      stack: { base: 0x7000, words: [0] },
    },
  ],
  modules: [{ path: '/opt/none/app', base: 0x100_0000, size: 0x100_0000, buildId: BUILD_ID }],
  exception: { code: 11 },
});

/** Large enough to have its index cached. Either order gives the same size, and another index. */
function symOf({ name = 'load', id = ID, reversed = false } = {}) {
  const records = Array.from({ length: FUNCTIONS }, (_, index) => {
    const address = (16 * index).toString(16);
    return `FUNC ${address} 10 0 ${name}_${index}\n${address} 10 7 0\n`;
  });
  return `MODULE Linux x86_64 ${id} app\nFILE 0 a.c\n${(reversed ? records.reverse() : records).join('')}`;
}
const LOAD = `load_${FUNCTIONS - 1}`;

function setUp(files = {}, symbols = 'symbols') {
  const [folder, cache] = [scratchFolder({ 'dumps/a.dmp': DUMP, ...files }), scratchFolder()];
  const topFunction = async () => {
    const place = symbols.startsWith('http') ? symbols : path.join(folder, symbols);
    const { stdout, stderr } = await watchCli(
      path.join(folder, 'dumps'),
      ['analyze', 'a.dmp', '--json', '--symbols', place],
      { cache },
    );
    expect(stderr).toBe('');
    return JSON.parse(stdout).crashing_thread.frames[0].function;
  };
  const entries = (pattern: RegExp) =>
    fs
      .readdirSync(cache, { recursive: true })
      .map((name) => path.join(cache, String(name)))
      .filter((file) => pattern.test(file) && fs.statSync(file).isFile());
  return { folder, entries, topFunction };
}

/** Keeps the time of modification, as `cp -p` and reproducible builds do. */
function rewrite(file: string, change: (bytes: Buffer) => string | Uint8Array) {
  const { atime, mtimeMs } = fs.statSync(file);
  fs.writeFileSync(file, change(fs.readFileSync(file)));
  fs.utimesSync(file, atime, mtimeMs / 1000);
}
const withWholeTime = (file: string) => (fs.utimesSync(file, 1e9, 1e9), file);

const DAMAGE = Object.entries({
  'cut off': (bytes: Buffer) => bytes.subarray(0, bytes.length >> 1),
  'changed by a bit': (bytes: Buffer) => ((bytes[Math.max(0, bytes.length - 24)] ^= 1), bytes),
  'left as zeros': (bytes: Buffer) => bytes.fill(0),
});

async function serveSym(state = { sym: symOf(), downloads: 0, isThere: true }) {
  const { url } = await serve({}, (request, reply) => {
    if (!state.isThere || !request.url!.endsWith('.sym')) return reply.writeHead(404).end();
    state.downloads++;
    reply.end(state.sym);
  });
  return { url, state };
}

describe('a stale entry', () => {
  it('is not used for a file of the same size and time', async () => {
    const { folder, entries, topFunction } = setUp({ 'symbols/app.sym': symOf() });
    const file = withWholeTime(path.join(folder, 'symbols/app.sym'));
    expect([await topFunction(), entries(/indexes/).length > 0]).toEqual([LOAD, true]);
    rewrite(file, () => symOf({ name: 'save', reversed: true }));
    expect(await topFunction()).toBe(LOAD.replace('load', 'save'));
  });

  it("of the catalog does not hide a file that has become the module's", async () => {
    const { folder, topFunction } = setUp({ 'symbols/deep/other.sym': symOf({ id: `${'1'.repeat(32)}0` }) });
    const file = withWholeTime(path.join(folder, 'symbols/deep/other.sym'));
    expect(await topFunction()).toBe(null);
    rewrite(file, () => symOf());
    expect(await topFunction()).toBe(LOAD);
  });

  it('is unpacked again when its compressed file has changed', async () => {
    const { folder, topFunction } = setUp({ 'symbols/app.sym.gz': gzipSync(symOf(), { level: 0 }) });
    const file = withWholeTime(path.join(folder, 'symbols/app.sym.gz'));
    expect(await topFunction()).toBe(LOAD);
    rewrite(file, () => gzipSync(symOf({ name: 'save' }), { level: 0 }));
    expect(await topFunction()).toBe(LOAD.replace('load', 'save'));
  });
});

describe('a damaged entry', () => {
  it('of an index or the catalog is built again', async () => {
    const { entries, topFunction } = setUp({ 'symbols/deep/other.sym': symOf() });
    await topFunction();
    const intact = new Map(entries(/indexes/).map((file) => [file, fs.readFileSync(file)]));
    expect(intact.size).toBeGreaterThanOrEqual(2);
    for (const [, damage] of DAMAGE) {
      for (const file of intact.keys()) rewrite(file, damage);
      expect(await topFunction()).toBe(LOAD);
      for (const [file, bytes] of intact) expect(fs.readFileSync(file).equals(bytes)).toBe(true);
    }
  });

  it('of a download is fetched again, but not one that was only touched', async () => {
    const { url, state } = await serveSym();
    const { entries, topFunction } = setUp({}, url);
    await topFunction();
    withWholeTime(entries(/app\.sym$/)[0]);
    expect([await topFunction(), state.downloads]).toEqual([LOAD, 1]);
    for (const [kind, damage] of DAMAGE) {
      const before = state.downloads;
      rewrite(withWholeTime(entries(/app\.sym$/)[0]), damage);
      expect([kind, await topFunction(), state.downloads]).toEqual([kind, LOAD, before + 1]);
    }
  });

  it('of a download is not believed when its seal is damaged too', async () => {
    const { url } = await serveSym();
    const { entries, topFunction } = setUp({}, url);
    await topFunction();
    for (const file of entries(/app\.sym/)) rewrite(file, DAMAGE[0][1]);
    expect(await topFunction()).toBe(LOAD);
  });

  it('of an unpacked file is unpacked again', async () => {
    const { entries, topFunction } = setUp({ 'symbols/app.sym.gz': gzipSync(symOf()) });
    await topFunction();
    rewrite(entries(/app\.sym$/)[0], DAMAGE[1][1]);
    expect(await topFunction()).toBe(LOAD);
  });

  it('of what a server lacked is forgotten', async () => {
    const { url, state } = await serveSym();
    const { entries, topFunction } = setUp({}, url);
    state.isThere = false;
    await topFunction();
    state.isThere = true;
    expect(await topFunction()).toBe(null);
    for (const file of entries(/indexes/)) rewrite(file, DAMAGE[1][1]);
    expect(await topFunction()).toBe(LOAD);
  });

  it.each(DAMAGE)("of a service's reply or crash is absent when %s", async (_, damage) => {
    const folder = new PrivateFolder(path.join(scratchFolder(), 'kept'), 1e6);
    const file = await folder.write('reply', ['1'.repeat(30)]);
    expect(folder.find('reply')).toBe(file);
    rewrite(withWholeTime(file), damage);
    expect([folder.find('reply'), await folder.readJson('reply')]).toEqual([undefined, undefined]);
  });
});

it('gives the right answer to processes that fill one cache at the same time, and is whole afterwards', async () => {
  // The server holds its replies until all have asked, so that they write together.
  const waiting = [];
  const { url } = await serve({}, (request, reply) => {
    if (!request.url!.endsWith('.sym')) return reply.writeHead(404).end();
    if (waiting.push(reply) === 4) for (const each of waiting) each.end(symOf());
  });
  const { entries, topFunction } = setUp({}, url);
  expect(await Promise.all([1, 2, 3, 4].map(topFunction))).toEqual(Array(4).fill(LOAD));
  expect([await topFunction(), waiting.length, entries(/incoming|\.tmp$/)]).toEqual([LOAD, 4, []]);
});
