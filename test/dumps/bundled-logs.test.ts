import fs from 'node:fs';
import zlib from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { readCrashes } from '../../src/analysis/open-crash-file';
import { sourceOfBytes } from '../../src/io/byte-source';
import { fixture } from '../support/scratch';
import { openBytes } from './open-for-test';

const TRACE = Buffer.from(
  'Traceback (most recent call last):\n  File "a.py", line 3, in main\n    run()\nKeyError: 1\n',
);

describe('a log in a bundle', () => {
  it('opens from a zip, before a file that only mentions an error', async () => {
    const zip = zipSync({
      'a-readme.txt': Buffer.from('If you see error: 5, call us.\n'),
      'logs/run.txt': TRACE,
    });
    expect(await openBytes(zip)).toMatchObject([
      {
        entry: 'logs/run.txt',
        crash: { reason: { type: 'KeyError' }, attachments: [{ name: 'a-readme.txt' }] },
      },
    ]);
  });

  it('opens from gzip', async () => {
    expect((await openBytes(zlib.gzipSync(TRACE)))[0].crash.reason?.type).toBe('KeyError');
  });

  it('opens after the zeros that rotation leaves', async () => {
    const log = Buffer.concat([Buffer.alloc(10_000), Buffer.from('\n'), TRACE]);
    expect((await openBytes(log))[0].crash.reason?.type).toBe('KeyError');
  });

  it('is not unpacked past the limit, which all files share', async () => {
    const [filler, options] = [Buffer.alloc(600_000, 'fine\n'), { unpackedBytes: 1_000_000 }];
    const open = (files: Record<string, Buffer>) =>
      readCrashes(sourceOfBytes('a.zip', zipSync(files)), options);
    await expect(open({ 'a.log': filler })).rejects.toMatchObject({ kind: 'no-crash' });
    await expect(open({ 'a.log': filler, 'b.log': filler })).rejects.toMatchObject({ kind: 'over-limit' });
  });
});

describe('an apport report', () => {
  const header =
    'ProblemType: Crash\nArchitecture: amd64\nExecutablePath: /tmp/demo/store\nPackage: store 2.4\nSignal: 11\n';
  const core = fs.readFileSync(fixture('cores/amd64-kernel.core.gz'));
  const coreField = (...parts: Buffer[]) =>
    `CoreDump: base64\n${parts.map((part) => ` ${part.toString('base64')}\n`).join('')}`;

  it('with no stack gives the threads of its core', async () => {
    const [{ crash, memory }] = await openBytes(
      Buffer.from(header + coreField(core.subarray(0, 10), core.subarray(10))),
    );
    expect(crash).toMatchObject({
      format: 'Apport report',
      version: '2.4',
      reason: { address: 0x18n },
      warnings: [],
    });
    expect(memory!.readUnsigned(crash.threads[0].context!.rsp!, 8)).toBeGreaterThan(crash.modules[0].base!);
  });

  it('with a damaged core, or none, gives what its text says', async () => {
    const [damaged] = await openBytes(Buffer.from(header + coreField(zlib.gzipSync('no core'))));
    expect(damaged.crash.warnings).toEqual([expect.stringContaining('The core in the report was not read')]);
    expect(await openBytes(Buffer.from(header))).toMatchObject([{ crash: { version: '2.4', warnings: [] } }]);
  });
});
