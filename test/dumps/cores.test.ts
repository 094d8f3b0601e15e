import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { findRange } from '../../src/model/memory';
import { Bytes } from '../support/minidump-builder-bytes';
import { fixture, scratchFolder } from '../support/scratch';
import { describeWithTools } from '../support/tools';
import { openBytes, openPath } from './open-for-test';

const PACKED = fs.readFileSync(fixture('cores/amd64-kernel.core.gz'));
const CORE = zlib.gunzipSync(PACKED);

describe.each([
  ['amd64', 'amd64-kernel.core.gz', 'rip', 'rsp'],
  ['arm64', 'arm64-kernel.core.zst', 'pc', 'sp'],
])("the kernel's core on %s", (cpu, file, pc, sp) => {
  const gdb = fs.readFileSync(fixture(`cores/${cpu}-kernel.gdb.txt`), 'utf8');

  it('has the threads that gdb sees', async () => {
    const [{ crash }] = await openPath(fixture(`cores/${file}`));
    const wanted = [...gdb.matchAll(/LWP (\d+).*\n(\w+) (\w+)/g)].map((match) => match.slice(1).map(BigInt));
    expect(wanted).toHaveLength(2);
    expect(crash.threads.map(({ id, context }) => [BigInt(id!), context![pc], context![sp]])).toEqual(wanted);
    for (const { stack, context } of crash.threads) expect(findRange([stack!], context![sp]!)).toBeDefined();
  });

  it('has the signal, the process and the modules', async () => {
    const [{ crash, streams }] = await openPath(fixture(`cores/${file}`));
    expect(crash).toMatchObject({
      product: 'store',
      system: { os: 'Linux', cpu },
      crashingThread: 0,
      reason: { type: 'SIGSEGV / SEGV_MAPERR', address: 0x18n },
      process: {
        commandLine: "./store write 'two words'",
        environment: [{ name: 'COLOUR', value: 'green' }],
      },
      warnings: [],
    });
    expect(crash.modules.map(({ name }) => name)).toEqual([
      'store',
      'libc.so.6',
      expect.stringMatching(/^ld-linux/),
      'linux-vdso.so.1',
    ]);
    expect(gdb).toContain(`Build ID: ${crash.modules[0].codeId}`);
    expect(crash.modules.every(({ debugId }) => debugId)).toBe(true);
    expect(streams!.map(({ name }) => name)).toContain('NT_FILE');
  });
});

describe('a core', () => {
  it('without a list of files gets its modules from the loader', async () => {
    const bytes = Buffer.from(CORE);
    bytes.write('XXXX', bytes.indexOf('ELIFCORE'));
    const [[bare], [whole]] = [await openBytes(bytes), await openBytes(CORE)];
    const ids = ({ crash }: typeof bare) =>
      crash.modules.map(({ name, base, codeId }) => [name, base, codeId]);
    expect(ids(bare)).toEqual(ids(whole));
  });

  it('that is cut off still tells what happened', async () => {
    const [{ crash }] = await openBytes(CORE.subarray(0, 20_000));
    expect(crash.reason?.address).toBe(0x18n);
    expect(crash.modules[0].name).toBe('store');
    expect(crash.warnings[0]).toContain('holds only 20000 of its');
  });

  it('whose compressed data is cut off does too', async () => {
    const [{ crash }] = await openBytes(PACKED.subarray(0, -4000));
    expect(crash.threads).toHaveLength(2);
    expect(crash.warnings[0]).toContain('compressed data is damaged');
  });

  it('opens from several zstd frames, and refuses one that asks for a huge window', async () => {
    const rawFrame = (part: Buffer, window = 0x38) =>
      new Bytes()
        .u32(0xfd2fb528)
        .u8(0, window)
        .integers(3, [(part.length << 3) | 1])
        .raw(part)
        .done();
    const frames = [new Bytes().u32(0x184d2a50, 4, 0).done()];
    for (let at = 0; at < CORE.length; at += 100_000) frames.push(rawFrame(CORE.subarray(at, at + 100_000)));
    expect((await openBytes(Buffer.concat(frames)))[0].crash).toMatchObject({
      product: 'store',
      warnings: [],
    });
    await expect(openBytes(rawFrame(CORE.subarray(0, 99), 0xa0))).rejects.toThrow(
      'window is larger than the limit of 128 MB',
    );
  });

  it('too large for memory is read back from disk', async () => {
    const [{ crash }] = await openBytes(zlib.gzipSync(Buffer.concat([CORE, Buffer.alloc(3_000_000)])));
    expect(crash.process.commandLine).toBe("./store write 'two words'");
  });

  it('takes its time from the name that systemd gave it', async () => {
    const [{ crash }] = await openBytes(PACKED, `core.store.1000.${'ab'.repeat(16)}.77.1700000000123456.gz`);
    expect(crash.time).toBe(1_700_000_000_123);
  });

  it('of another CPU is refused as such', async () => {
    const bytes = Buffer.from(CORE);
    bytes.writeUInt16LE(243, 18);
    await expect(openBytes(bytes)).rejects.toThrow('another CPU');
  });
});

describeWithTools("gdb's core", ['gcc', 'gdb'], () => {
  async function coreOf(...commands: string[]) {
    const cwd = scratchFolder();
    execFileSync('gcc', ['-O1', '-pthread', fixture('cores/store.c'), '-o', 'store'], { cwd });
    const script = [...commands, 'generate-core-file core', 'printf "at %#lx\\n", $pc'].flatMap((line) => [
      '-ex',
      line,
    ]);
    const output = execFileSync('gdb', ['-batch', '-nx', ...script, './store'], {
      cwd,
      encoding: 'utf8',
      stdio: 'pipe',
    });
    const [capture] = await openPath(path.join(cwd, 'core'));
    const [thread] = capture.crash.threads;
    return { ...capture, thread, gdbPc: BigInt(/^at (\w+)/m.exec(output)![1]) };
  }

  it('marks code as executable although gdb leaves it out', async () => {
    const { crash, memory, thread, gdbPc } = await coreOf('run abort');
    expect(crash.reason?.type).toBe('SIGABRT / SI_TKILL');
    expect(thread.context!.rip ?? thread.context!.pc).toBe(gdbPc);
    expect(findRange(memory!.mappings, gdbPc)).toMatchObject({
      executable: true,
      name: expect.stringContaining('libc'),
    });
  }, 60_000);

  it('does not take the guard page for the stack after an overflow', async () => {
    const { thread } = await coreOf('run overflow');
    expect(thread.stack!.size).toBeGreaterThan(64 * 1024);
  }, 60_000);
});
