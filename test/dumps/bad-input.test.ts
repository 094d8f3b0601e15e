import fs from 'node:fs';
import zlib from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { readCrashes } from '../../src/analysis/open-crash-file';
import { identifyBinary } from '../../src/dumps/identify';
import { readMinidump } from '../../src/dumps/minidump/read-minidump';
import { sourceOfBytes } from '../../src/io/byte-source';
import { InputError } from '../../src/io/errors';
import { buildMinidump } from '../support/minidump-builder';
import { Bytes } from '../support/minidump-builder-bytes';
import { fixture } from '../support/scratch';
import { readBuilt, readBytes } from './read-built';

const DUMP = buildMinidump({
  os: 'windows',
  fullMemory: true,
  threads: [
    {
      name: 'main',
      teb: 0x7000,
      registers: { rip: 0x1010, rsp: 0x7000 },
      stack: { base: 0x7000, words: Array(32).fill(0x7000) },
    },
  ],
  modules: [{ path: 'app.exe', base: 0x1000, size: 0x1000, pdb: { guid: '1'.repeat(32) } }],
  unloadedModules: [{ path: 'gone.dll', base: 0x3000, size: 0x1000 }],
  memoryInfo: [{ base: 0x7000, size: 0x1000, protect: 4 }],
  exception: { code: 0xc0000005, parameters: [0, 8] },
});

describe('a damaged minidump', () => {
  it('shows all but the memory that was cut off', () => {
    const { crash, memory } = readBytes(DUMP.subarray(0, -16));
    expect(crash.reason?.type).toBe('EXCEPTION_ACCESS_VIOLATION_READ');
    expect(memory!.ranges).toEqual([{ base: 0x7000n, size: 240 }]);
    expect(crash.warnings).toEqual([expect.stringContaining('ends before its saved memory')]);
  });

  it('warns or says what is wrong wherever it is cut', () => {
    for (let length = 4; length < DUMP.length; length += 7) {
      const read = () => readBytes(DUMP.subarray(0, length));
      if (length < 44) expect(read).toThrow(/^crash\.dmp: it is a damaged minidump: /);
      else expect(read().crash.warnings).not.toEqual([]);
    }
  });

  it('loses only the stream that is damaged', () => {
    const { crash, streams } = readBuilt({ threads: [{ name: 'main' }], streams: [[15, 'x']] });
    expect(crash.threads[0].name).toBe('main');
    expect(streams!.filter(({ damage }) => damage).map(({ name }) => name)).toEqual(['MiscInfo']);
    expect(crash.warnings).toEqual([expect.stringContaining('The MiscInfo stream is damaged')]);
  });

  it('does not read one large stream again for each entry that points at it', () => {
    const count = 20_000;
    const file = new Bytes().raw('MDMP').u32(0xa793, count, 32).padTo(32);
    file.raw(Buffer.alloc(count * 12, new Bytes().u32(6, 1_000_000, 32).done())).padTo(1_000_032);
    const source = sourceOfBytes('crash.dmp', file.done());
    let bytesRead = 0;
    readMinidump({
      ...source,
      read: (offset, length) => ((bytesRead += length), source.read(offset, length)),
    });
    expect(bytesRead).toBeLessThan(100 * source.size);
  });

  it('does not believe a count', () => {
    const { crash } = readBuilt({ threads: [{}], streams: [[24, new Bytes().u32(0xffffffff)]] });
    expect(crash.warnings).toEqual(['The dump lists 4294967295 thread names but holds only 0.']);
  });
});

describe.each([
  ['a minidump', DUMP],
  ['a core', zlib.gunzipSync(fs.readFileSync(fixture('cores/amd64-kernel.core.gz')))],
  ['a zip', Buffer.from(zipSync({ 'a/crash.dmp': DUMP, 'a/notes.txt': Buffer.from('notes') }))],
])('%s with random words changed', (_, original) => {
  it('opens or gives an InputError', async () => {
    const word = fc.oneof(fc.constantFrom(0, 1, 0x7fffffff, 0xffffffff), fc.nat(5000), fc.nat(0xffffffff));
    const edits = fc.array(fc.tuple(fc.integer({ min: 4, max: Math.min(original.length, 8192) - 4 }), word), {
      minLength: 1,
      maxLength: 20,
    });
    const property = fc.asyncProperty(edits, async (changes) => {
      const bytes = Buffer.from(original);
      for (const [at, value] of changes) bytes.writeUInt32LE(value, at - (at % 4));
      await readCrashes(sourceOfBytes('file', bytes)).then(
        (file) => file.close(),
        (error) => expect(error).toBeInstanceOf(InputError),
      );
    });
    await fc.assert(property, { numRuns: 300 });
  });
});

describe('a file that is no crash', () => {
  const identify = (content: string) =>
    identifyBinary(sourceOfBytes('x.dmp', Buffer.from(content, 'latin1')));

  it.each([
    ['', 'it is empty'],
    ['\0'.repeat(9000), 'nothing but zeros'],
    ['PAGEDU64\x0f\0\0\0', 'Windows kernel dump'],
    ['PGDMP\x01\x0e\0', 'PostgreSQL database export'],
    ['--\r\n-- PostgreSQL database dump\r\n', 'PostgreSQL database export'],
    ['\xef\xbb\xbf-- MySQL dump 10.13', 'MySQL database export'],
    ['/*M!999999\\- enable the sandbox mode */ \n-- MariaDB dump 10.19', 'MySQL database export'],
    ['\x03\x03iEXPORT:V11.02.00\nDSCOTT\n', 'Oracle database export'],
    ['\x01\x91\0\0\x7f"SYSTEM"."SYS_EXPORT_FULL_01"', 'Oracle database export'],
    ['SVN-fs-dump-format-version: 2\n', 'Subversion'],
    ['MZ\x90\0\x03', 'Windows program'],
    [`\x7fELF\x02\x01${'\0'.repeat(10)}\x03\0`, 'ELF program'],
    ['7z\xbc\xaf\x27\x1c\0', '7-Zip archive'],
    ['version https://git-lfs.github.com/spec/v1\n', 'Git LFS pointer'],
  ])('is named: %#', (content, name) => expect(identify(content)).toContain(name));

  it.each(['MZ-80 emulator: error: no tape', 'error: bad charset AL32UTF8', '-- begin --'])(
    'is not seen in the log %j',
    (log) => expect(identify(log)).toBeUndefined(),
  );

  it('is refused under its own name', async () => {
    await expect(readCrashes(sourceOfBytes('MEMORY.DMP', Buffer.from('PAGEDUMP')))).rejects.toMatchObject({
      kind: 'wrong-kind',
      message: 'MEMORY.DMP: it is a Windows kernel dump (a blue screen), which needs WinDbg',
    });
  });
});
