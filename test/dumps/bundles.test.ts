import { execFileSync } from 'node:child_process';
import path from 'node:path';
import zlib from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { isCompanionFile } from '../../src/dumps/bundles/companions';
import { buildMinidump } from '../support/minidump-builder';
import { scratchFolder } from '../support/scratch';
import { describeWithTools } from '../support/tools';
import { attachmentText, openBytes, openPath } from './open-for-test';

const dumpAt = (time: number) =>
  buildMinidump({ time, threads: [{ registers: {} }], exception: { code: 11 } });
const DUMP = dumpAt(1);
const text = (content: string) => Buffer.from(content);
const CENTRAL_ENTRY = 'PK\x01\x02';

describe('a zip', () => {
  it.each([0, 9] as const)('opens its dump by content, and attaches the rest (level %d)', async (level) => {
    const files = {
      'in/here/report.bin': DUMP,
      'notes.txt': text('hello'),
      '__MACOSX/._notes.txt': text('x'),
      'in/': {},
    };
    const [capture, ...others] = await openBytes(zipSync(files, { level }));
    expect(others).toEqual([]);
    expect(capture).toMatchObject({
      entry: 'in/here/report.bin',
      crash: { reason: { type: 'SIGSEGV' }, warnings: [] },
    });
    expect(capture.crash.attachments).toEqual([{ name: 'notes.txt', size: 5 }]);
    expect(await attachmentText(capture, 'notes.txt')).toBe('hello');
  });

  it('lists several dumps, the newest first, each with the files of its folder or name', async () => {
    const files = {
      'a/x.dmp': dumpAt(1),
      'a/logs/1.txt': text('1'),
      'b/y.dmp': dumpAt(3),
      'b/z.dmp': dumpAt(2),
      'b/z.txt': text('2'),
    };
    const captures = await openBytes(zipSync(files));
    expect(captures.map(({ entry, crash }) => [entry, ...crash.attachments.map(({ name }) => name)])).toEqual(
      [['b/y.dmp'], ['b/z.dmp', 'z.txt'], ['a/x.dmp', 'logs/1.txt']],
    );
  });

  it('opens the good dumps and names the bad ones', async () => {
    const [{ crash }] = await openBytes(zipSync({ 'good.dmp': DUMP, 'bad.dmp': text('PAGEDUMP') }));
    expect(crash.warnings).toEqual([
      expect.stringMatching(/^bad\.dmp was not read: it is a Windows kernel dump/),
    ]);
  });

  it('opens archives inside it, but not without end', async () => {
    const nest = (depth: number): Uint8Array =>
      zipSync(depth === 0 ? { 'x.dmp.gz': zlib.gzipSync(DUMP) } : { 'in.zip': nest(depth - 1) });
    expect((await openBytes(nest(1)))[0].entry).toBe('in.zip/x.dmp.gz');
    await expect(openBytes(nest(9))).rejects.toThrow('nested too deeply');
  });

  it('makes hostile names harmless', async () => {
    const files = {
      'x.dmp': DUMP,
      '../../up.txt': text(''),
      'C:\\root\\a:b.txt': text(''),
      '/bell\x07\u202e.txt': text(''),
    };
    const [{ crash }] = await openBytes(zipSync(files));
    expect(crash.attachments.map(({ name }) => name)).toEqual(['bell__.txt', 'root/a_b.txt', 'up.txt']);
  });

  it.each([1, 0xfffffff0])('does not believe a size of %d', async (size) => {
    const zip = Buffer.from(zipSync({ 'x.dmp': DUMP }));
    zip.writeUInt32LE(size, zip.lastIndexOf(CENTRAL_ENTRY) + 24);
    expect((await openBytes(zip))[0].crash).toMatchObject({ reason: { type: 'SIGSEGV' }, warnings: [] });
  });

  it('warns of a wrong checksum', async () => {
    const zip = Buffer.from(zipSync({ 'x.dmp': DUMP }));
    zip.writeUInt32LE(1, zip.lastIndexOf(CENTRAL_ENTRY) + 16);
    expect((await openBytes(zip))[0].crash.warnings).toEqual([expect.stringContaining('checksum')]);
  });

  it('says why it gives nothing', async () => {
    const zip = Buffer.from(zipSync({ 'x.dmp': DUMP }));
    await expect(openBytes(zip.subarray(0, -30), 'a.zip')).rejects.toThrow(
      'a.zip: it is a damaged zip archive: its end is missing',
    );
    zip.writeUInt16LE(1, zip.lastIndexOf(CENTRAL_ENTRY) + 8);
    await expect(openBytes(zip, 'a.zip')).rejects.toThrow('a.zip/x.dmp: it is protected by a password');
    await expect(openBytes(zipSync({ 'a.txt': text('fine') }))).rejects.toMatchObject({ kind: 'no-crash' });
    await expect(openBytes(zipSync({}))).rejects.toThrow('it holds no files');
  });
});

describe('other bundles', () => {
  it("opens a saved upload, with its form's fields as annotations", async () => {
    const part = (header: string) => text(`--edge\r\nContent-Disposition: form-data; ${header}\r\n\r\n`);
    const upload = Buffer.concat([
      ...[part('name="prod"'), text('Notes\r\n'), part('name="ver"'), text('3.0\r\n')],
      ...[part('name="upload_file_minidump"; filename="dump"'), DUMP, text('\r\n')],
      ...[part('name="logcat"; filename="logcat"'), text('lines\r\n--edge--\r\n')],
    ]);
    const [capture] = await openBytes(upload);
    expect(capture.crash).toMatchObject({ product: 'Notes', version: '3.0', warnings: [] });
    expect(await attachmentText(capture, 'logcat')).toBe('lines');
  });

  it("joins a dump with Mozilla's .extra file", async () => {
    const folder = scratchFolder({
      'x.dmp': DUMP,
      'x.extra': '{"ProductName":"Mail","Version":"9.1"}',
      'y.dmp': DUMP,
    });
    expect(await openPath(path.join(folder, 'x.dmp'))).toMatchObject([
      { crash: { product: 'Mail', version: '9.1' } },
    ]);
    expect(['x.dmp', 'x.extra'].map((name) => isCompanionFile(path.join(folder, name)))).toEqual([
      false,
      true,
    ]);
  });

  it('opens a folder of more dumps than it keeps open', async () => {
    const files = Object.fromEntries(
      Array.from({ length: 140 }, (_, index) => [`${index}.dmp`, dumpAt(index + 1)]),
    );
    const captures = await openPath(scratchFolder(files));
    expect(captures.map(({ streams }) => streams![0].read(0, 2)[0])).toEqual(Array(140).fill(9));
  });
});

describeWithTools('a tar archive', ['tar', 'gzip'], () => {
  it.each(['gnu', 'pax', 'ustar'])('opens in the %s form, with long names', async (format) => {
    const long = `${'d'.repeat(90)}/${'e'.repeat(40)}`;
    const cwd = scratchFolder({ [`${long}/x.dmp`]: DUMP, [`${long}/a.txt`]: 'hello' });
    const [capture] = await openBytes(execFileSync('tar', ['-cz', `--format=${format}`, '.'], { cwd }));
    expect(capture.entry).toBe(`${long}/x.dmp`);
    expect(await attachmentText(capture, 'a.txt')).toBe('hello');
  });
});
