import path from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { isCompanionFile } from '../../src/dumps/bundles/companions';
import { buildMinidump } from '../support/minidump-builder';
import { Bytes } from '../support/minidump-builder-bytes';
import { scratchFolder } from '../support/scratch';
import { attachmentText, openBytes, openPath } from './open-for-test';
import { detailsOf } from './read-built';

const [SENT, WAITING, FAILED] = [1, 2, 3].map((number) => `0000000${number}-0000-0000-0000-000000000000`);
const dumpAt = (time: number) =>
  buildMinidump({ time, threads: [{ registers: {} }], exception: { code: 11 } });
const COMMON = {
  'settings.dat': Buffer.from('sdPC'),
  [`attachments/${SENT}/app.log`]: Buffer.from('error: none'),
};
const BY_STAGE = {
  [`completed/${SENT}.dmp`]: dumpAt(3),
  [`pending/${WAITING}.dmp`]: dumpAt(2),
  [`completed/${FAILED}.dmp`]: dumpAt(1),
};

function linux(timeBytes: 4 | 8) {
  const meta = (attempts: number, flags: number, id = '') =>
    new Bytes()
      .u32(1, attempts)
      .u64(attempts * 60)
      .integers(timeBytes, [50])
      .u8(flags)
      .align(8)
      .raw(id)
      .done();
  return {
    ...BY_STAGE,
    [`completed/${SENT}.meta`]: meta(1, 1, 'server-id-77'),
    [`pending/${WAITING}.meta`]: meta(0, 0),
    [`completed/${FAILED}.meta`]: meta(1, 0),
  };
}

function windows() {
  const record = (id: number, serverId: number, attempts: number, state: number, flags: number) =>
    new Bytes()
      .u32(id)
      .padTo(16)
      .u32(0, serverId)
      .u64(50, attempts * 60)
      .u32(attempts, state)
      .u8(flags)
      .padTo(56);
  const index = new Bytes().raw('DAPC').u32(1, 3, 0);
  index
    .raw(record(1, 1, 1, 2, 1))
    .raw(record(2, 0, 0, 0, 0))
    .raw(record(3, 0, 1, 2, 0));
  const dumps = Object.entries(BY_STAGE).map(([name, dump]) => [name.replace(/^\w+/, 'reports'), dump]);
  return { ...Object.fromEntries(dumps), metadata: index.raw('\0server-id-77\0').done() };
}

function appleDouble(attributes: Record<string, string>) {
  const bigEndian = (value: number) => new Bytes().u32(value).done().reverse();
  const entries = Object.entries(attributes);
  const file = new Bytes()
    .raw(bigEndian(0x00051607))
    .padTo(84)
    .raw('ATTR')
    .padTo(116)
    .raw(bigEndian(entries.length));
  entries.forEach(([key, value], index) => {
    const name = `org.chromium.crashpad.database.${key}\0`;
    file
      .raw(bigEndian(1024 + 64 * index))
      .raw(bigEndian(value.length))
      .u16(0)
      .u8(name.length)
      .raw(name)
      .align(4);
  });
  entries.forEach(([, value], index) => file.padTo(1024 + 64 * index).raw(value));
  return file.done();
}

function mac() {
  const attempt = { upload_count: '1', last_upload_time: '60' };
  return {
    ...BY_STAGE,
    [`completed/._${SENT}.dmp`]: appleDouble({ uuid: SENT, id: 'server-id-77', uploaded: '1', ...attempt }),
    [`completed/._${FAILED}.dmp`]: appleDouble({ uuid: FAILED, uploaded: '0', ...attempt }),
  };
}

describe.each([
  ['Linux', linux(8)],
  ['32-bit Android', linux(4)],
  ['Windows', windows()],
  ['macOS', mac()],
])('a Crashpad database from %s', (_, own) => {
  const files = { ...COMMON, ...own };

  it.each(['folder', 'zip'])('lists its reports as a %s', async (form) => {
    const captures =
      form === 'zip' ? await openBytes(zipSync({ Crashpad: files })) : await openPath(scratchFolder(files));
    expect(
      captures.map(({ uploadState, crash }) => [uploadState, crash.attachments.length, crash.warnings]),
    ).toEqual([
      ['Uploaded', 1, []],
      ['Waiting for upload', 0, []],
      ['Upload failed', 0, []],
    ]);
  });

  it('brings the state and attachments of one dump, and a scan passes over those', async () => {
    const folder = scratchFolder(files);
    const dumps = Object.keys(files).filter((name) => /\/[^.]+\.dmp$/.test(name));
    const [capture, ...others] = await openPath(path.join(folder, dumps[0]));
    expect(others).toEqual([]);
    expect(detailsOf(capture.crash, 'Crashpad')).toEqual({
      'Upload state': 'Uploaded',
      "Server's id": 'server-id-77',
      'Upload attempts': '1',
      'Last attempt': '1970-01-01T00:01:00.000Z',
    });
    expect(await attachmentText(capture, 'app.log')).toBe('error: none');
    expect(Object.keys(files).filter((name) => !isCompanionFile(path.join(folder, name)))).toEqual(dumps);
  });
});

it('opens a Crashpad report whose state is damaged', async () => {
  const [{ crash }] = await openPath(
    scratchFolder({ [`pending/${SENT}.dmp`]: dumpAt(1), [`pending/${SENT}.meta`]: 'x' }),
  );
  expect(crash.reason?.type).toBe('SIGSEGV');
  expect(crash.warnings).toEqual([expect.stringContaining('upload state was not read')]);
});
