import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { sourceOfBytes } from '../../src/io/byte-source';
import { LIMITS } from '../../src/io/limits';
import { elfFormat } from '../../src/symbols/elf/format';
import { tarOf, zstdOf } from '../support/archive-builders';
import { cabinetOf } from '../support/cabinet-builder';
import { buildMinidump } from '../support/minidump-builder';
import { Bytes } from '../support/minidump-builder-bytes';
import { nativeBytes } from '../support/native-symbols';
import { fixture, scratchFolder } from '../support/scratch';
import { watchCli } from './watched-cli';

const [MB, GB] = [1024 ** 2, 1024 ** 3];
const UNITS = { KB: 1024, MB, GB };

it('has a page that states each limit with its value', () => {
  const page = fs.readFileSync(path.join(import.meta.dirname, '../../docs/limits.md'), 'utf8');
  const rows = [...page.matchAll(/^\| `(\w+)` +\| ([\d,]+) ?([KMG]B)? /gm)];
  const stated = rows.map(([, name, amount, unit]) => [
    name,
    Number(amount.replaceAll(',', '')) * (UNITS[unit] ?? 1),
  ]);
  expect(Object.fromEntries(stated)).toEqual(LIMITS);
});

const dumpOf = (module = {}, streams = []) =>
  buildMinidump({
    threads: [{ registers: { rip: 0x10_1000, rsp: 0x7000 }, stack: { base: 0x7000, words: [0] } }],
    modules: [{ path: '/opt/none/app', base: 0x10_0000, size: 0x10000, buildId: 'ab'.repeat(20), ...module }],
    exception: { code: 11 },
    streams,
  });

const repeated = (piece: Uint8Array, count: number) => Buffer.concat(Array(count).fill(piece));
const gzippedZeros = () => repeated(zlib.gzipSync(Buffer.alloc(4 * MB)), 256);
const nested = (depth: number): Uint8Array => (depth === 0 ? dumpOf() : zlib.gzipSync(nested(depth - 1)));

function zippedZeros() {
  const piece = zlib.deflateRawSync(Buffer.alloc(4 * MB), { finishFlush: zlib.constants.Z_FULL_FLUSH });
  const zip = Buffer.from(zipSync({ 'a.dmp': repeated(piece, 256) }, { level: 0 }));
  zip.writeUInt16LE(8, zip.lastIndexOf('PK\x01\x02') + 10);
  return zip;
}

function hugeCabinet() {
  const cabinet = cabinetOf('app.sym', Buffer.alloc(32_768));
  cabinet.writeUInt32LE(3 * GB, 44);
  return cabinet;
}

/** A list of ranges that all lie at the start of the file. */
function rangesOf(count: number, size: number) {
  const list = Buffer.alloc(4 + 16 * count);
  list.writeUInt32LE(count);
  for (let index = 0; index < count; index++) {
    list.writeUIntLE(GB + index * 2 * MB, 4 + 16 * index, 6);
    list.writeUInt32LE(size, 12 + 16 * index);
    list.writeUInt32LE(32, 16 + 16 * index);
  }
  return dumpOf({}, [[5, list]]);
}

/** An ELF file whose section of MiniDebugInfo is a bomb, and a dump that needs it. */
function xzBomb() {
  const elf = Buffer.from(nativeBytes('elf/mini-debug-info'));
  const bomb = zlib.gunzipSync(fs.readFileSync(fixture('limits/zeros.xz.gz')));
  const header = elf.lastIndexOf(new Bytes().u64(elf.indexOf('\xfd7zXZ', 0, 'latin1')).done());
  new Bytes().u64(elf.length, bomb.length).done().copy(elf, header);
  const [{ codeId }] = elfFormat.identify(sourceOfBytes('app', elf));
  return { input: dumpOf({ buildId: codeId }), app: Buffer.concat([elf, bomb]) };
}

const SENTRY = '{"eventID": "1", "entries": ';
const JAVA = 'java.io.IOException: no tea\n';
const config = (text: string) => ({ input: dumpOf(), '.crashscene/config.json': text });
const crashRpt = (xml: string) => `<CrashRpt version="1">${xml}</CrashRpt>`;

type Files = string | Uint8Array | Record<string, string | Uint8Array>;

describe('past a limit, the command stays small and names it', () => {
  const EXPANSION = 'the limit of 200 times its size';
  it.each<[string, () => Files, string, number, number?]>([
    ['a gzip bomb', gzippedZeros, EXPANSION, 1],
    ['a zip bomb', zippedZeros, EXPANSION, 1],
    ['a bomb inside a bomb', () => zlib.gzipSync(gzippedZeros()), EXPANSION, 1],
    ['a zstd bomb', () => zstdOf([{ zeros: GB }]), EXPANSION, 1],
    [
      'a zstd bomb that begins as a dump',
      () => zstdOf([dumpOf(), { zeros: 65 * GB }]),
      'the limit of 64 GB',
      1,
    ],
    ['a zstd window of 1 GB', () => zstdOf([dumpOf()], { windowBits: 30 }), 'the limit of 128 MB', 1],
    [
      'tiny zstd blocks',
      () => zstdOf([dumpOf(), { zeros: MB }], { windowBits: 24, runBytes: 1 }),
      'the limit of 16384 times',
      0,
    ],
    ['a cabinet bomb for symbols', () => ({ input: dumpOf(), 'app.sym.gz': hugeCabinet() }), EXPANSION, 0],
    ['an xz bomb in an executable', xzBomb, 'the limit of', 0, 512],
    ['archives in archives', () => nested(7), 'the limit of 6 layers', 1],
    [
      'countless files',
      () => repeated(tarOf({ a: Buffer.alloc(0) }).subarray(0, 512), 100_001),
      'the limit of 100000 files',
      1,
    ],
    ['countless memory ranges', () => rangesOf(500_001, 1), 'the limit of 500000', 0, 512],
    ['memory that is the same bytes over and over', () => rangesOf(50_000, MB), 'the limit of 4 times', 0],
    [
      'a count of four billion',
      () => dumpOf({}, [[24, new Bytes().u32(2 ** 32 - 1)]]),
      'lists 4294967295 thread names',
      0,
    ],
    [
      'an endless line',
      () => repeated(zlib.gzipSync('a'.repeat(4 * MB)), 100),
      'Line 1 is longer than the limit of 4194304',
      1,
    ],
    ['countless crashes', () => `${JAVA}\tat a.B.c(B.java:1)\n`.repeat(10_002), 'the limit of 10000', 0],
    ['deep JSON', () => SENTRY + '['.repeat(MB), 'the limit of 256 levels', 1],
    [
      'deep JSON in an Apple report',
      () => `{"procName": "a", "threads": ${'[}'.repeat(MB)}`,
      'the limit of 256 levels',
      1,
    ],
    [
      'deep JSON in the configuration',
      () => config(`/* " */ ${'['.repeat(MB)}`),
      'the limit of 256 levels',
      1,
    ],
    ['countless JSON values', () => `${SENTRY}[${'{},'.repeat(3_000_000)}1]}`, 'the limit of 5000000', 1],
    ['deep XML', () => crashRpt('<a>'.repeat(MB)), 'the limit of 256 levels', 1],
    ['countless XML elements', () => crashRpt('<a/>'.repeat(MB)), 'the limit of 500000', 1],
    [
      'a long template',
      () => ({
        ...config(JSON.stringify({ templates: [{ name: 'T', template: 'a '.repeat(MB) }] })),
        input: 'a',
      }),
      'the limit of 10000 characters',
      1,
    ],
  ])('%s', async (_, make, limit, status, heapMegabytes = 256) => {
    const files = make();
    const folder = scratchFolder(
      typeof files === 'string' || files instanceof Uint8Array ? { input: files } : files,
    );
    const run = await watchCli(folder, ['analyze', 'input'], { heapMegabytes });
    expect(run.said).toContain(limit);
    expect([run.status, run.stderr.split('\n').length]).toEqual([status, status + 1]);
    expect(run.peakMegabytes).toBeLessThan(heapMegabytes + 200);
  });
});

it('does not give each of many crashes all of many attachments', async () => {
  const pictures = Array.from({ length: 3000 }, (_, index) => [`${index}.png`, Buffer.alloc(0)]);
  const log = Buffer.from(`${JAVA}\tat a.B.c(B.java:1)\n`.repeat(3000));
  const folder = scratchFolder({ input: tarOf({ 'a.log': log, ...Object.fromEntries(pictures) }) });
  const run = await watchCli(folder, ['analyze', 'input', '--crash', '3000']);
  expect(run).toMatchObject({ status: 0, stdout: expect.stringContaining('the limit of 100000') });
});

it('takes a compressed dump that is nearly all zeros, whatever it expands by', async () => {
  const run = await watchCli(scratchFolder({ input: zstdOf([dumpOf(), { zeros: GB }]) }), [
    'analyze',
    'input',
  ]);
  expect(run).toMatchObject({ status: 0, stdout: expect.stringContaining('SIGSEGV') });
});
