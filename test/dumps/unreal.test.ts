import path from 'node:path';
import zlib from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { isCompanionFile } from '../../src/dumps/bundles/companions';
import { buildMinidump, type DumpSpec } from '../support/minidump-builder';
import { Bytes } from '../support/minidump-builder-bytes';
import { scratchFolder } from '../support/scratch';
import { attachmentText, openBytes, openPath } from './open-for-test';

const context = (processId = 44) => `<?xml version="1.0" encoding="UTF-8"?>
<FGenericCrashContext><RuntimeProperties>
<ProcessId>${processId}</ProcessId><GameName>UE-Maze</GameName><BuildVersion>1.8</BuildVersion>
<ErrorMessage>Assertion failed: Door != nullptr</ErrorMessage>
<CallStack>Maze!AKey::Use() [D:\\Maze\\Key.cpp:21]</CallStack>
<Threads><Thread><IsCrashed>true</IsCrashed><ThreadID>1</ThreadID><ThreadName>GameThread</ThreadName></Thread></Threads>
</RuntimeProperties><GameData><Level>Cellar</Level></GameData></FGenericCrashContext>`;

const dumpWith = (...streams: NonNullable<DumpSpec['streams']>) =>
  buildMinidump({
    os: 'windows',
    threads: [{ registers: { rip: 5 } }],
    exception: { code: 0x4000 },
    streams: [[15, new Bytes().u32(24, 1, 44).padTo(24)], ...streams],
  });

const FILES = {
  'CrashContext.runtime-xml': Buffer.from(`\ufeff${context()}`, 'utf16le'),
  'Maze.log': Buffer.from('LogInit: started\n'),
  'UEMinidump.dmp': dumpWith(),
};

function upload(mark: string) {
  const name = (text: string) => new Bytes().u32(260).raw(text).padTo(264);
  const header = new Bytes().raw(name('UECC-1')).raw(name('UECC-1.uecrash')).u32(0, 3);
  const archive = new Bytes().raw(mark).raw(header);
  Object.entries(FILES).forEach(([file, bytes], index) =>
    archive.u32(index).raw(name(file)).u32(bytes.length).raw(bytes),
  );
  return zlib.deflateSync(archive.raw(mark ? '' : header).done());
}

const JOINED = {
  format: 'Unreal crash report',
  product: 'Maze',
  version: '1.8',
  reason: { message: expect.stringContaining('Door != nullptr') },
  threads: [{ name: 'GameThread', context: { rip: 5n } }],
  causes: [{ frames: [{ function: expect.stringContaining('AKey::Use'), line: 21 }] }],
  annotations: [{ name: 'Level', value: 'Cellar' }],
  warnings: [],
};

describe('an Unreal crash', () => {
  it.each([
    ['its folder', () => openPath(scratchFolder(FILES))],
    ['its dump', () => openPath(path.join(scratchFolder(FILES), 'UEMinidump.dmp'))],
    ['its context', () => openPath(path.join(scratchFolder(FILES), 'CrashContext.runtime-xml'))],
    ['a zip', () => openBytes(zipSync({ 'UECC-1': FILES }))],
    ['an upload', () => openBytes(upload('CR1'))],
    ['an older upload', () => openBytes(upload(''))],
  ])('joins dump, context and log when opened as %s', async (_, open) => {
    const captures = await open();
    expect(captures).toMatchObject([{ crash: JOINED }]);
    expect(await attachmentText(captures[0], 'Maze.log')).toBe('LogInit: started\n');
  });

  it('uses the context inside a dump that came alone', async () => {
    expect(await openBytes(dumpWith([0x10000, new Bytes().utf16(context()).zeros(64)]))).toMatchObject([
      { crash: JOINED },
    ]);
  });

  it('opens from its context when the dump is empty', async () => {
    const [{ crash }] = await openPath(scratchFolder({ ...FILES, 'UEMinidump.dmp': '' }));
    expect(crash.threads[0].frames).toMatchObject([{ line: 21 }]);
    expect(crash.warnings).toEqual(['UEMinidump.dmp was not read: it is empty.']);
  });

  it("refuses another process's context", async () => {
    const [{ crash }] = await openPath(scratchFolder({ ...FILES, 'CrashContext.runtime-xml': context(45) }));
    expect(crash).toMatchObject({
      format: 'Minidump',
      warnings: [expect.stringContaining('another process')],
    });
  });

  it('counts once in a scan', () => {
    const folder = scratchFolder(FILES);
    expect(Object.keys(FILES).filter((name) => !isCompanionFile(path.join(folder, name)))).toEqual([
      'UEMinidump.dmp',
    ]);
  });
});
