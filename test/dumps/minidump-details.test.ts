import { describe, expect, it } from 'vitest';
import type { DumpWriter } from '../support/minidump-builder';
import { Bytes } from '../support/minidump-builder-bytes';
import { detailsOf, readBuilt } from './read-built';

const modules = [
  { path: '/opt/shell', base: 0x1000, size: 0x1000 },
  { path: '/lib/libc.dylib', base: 0x2000, size: 0x1000 },
];

function crashpadInfo(file: DumpWriter) {
  const texts = (...all: string[]) => all.map((text) => file.utf8String(text));
  const simple = file.add(
    new Bytes().u32(3, ...texts('prod', 'Electron', '_productName', 'Notes', '_version', '2.1')),
  );
  const list = file.add(new Bytes().u32(2, ...texts('abort() called', 'dyld4 config: none')));
  const dictionary = file.add(new Bytes().u32(1, ...texts('ptype', 'gpu')));
  const [name, value, otherName, otherValue] = texts('url', 'é', 'blob', '\x01\x02');
  const typed = file.add(
    new Bytes().u32(2, name).u16(1, 0).u32(value, otherName).u16(0x8001, 0).u32(otherValue),
  );
  const links = file.add(
    new Bytes().u32(1, 1, ...file.add(new Bytes().u32(1, ...list, ...dictionary, ...typed))),
  );
  return new Bytes()
    .u32(1, 0xaabbccdd)
    .padTo(36)
    .u32(...simple, ...links);
}

describe('the other streams', () => {
  it("gives Crashpad's annotations of each kind, and the product and message in them", () => {
    const exception = { code: 0, parameters: [10, 0x06000000] };
    const { crash } = readBuilt({
      os: 'mac',
      modules,
      threads: [{}],
      exception,
      streams: [[0x43500001, crashpadInfo]],
    });
    expect(crash.annotations.slice(2)).toEqual([
      { name: '_version', value: '2.1' },
      { name: 'list_annotations', value: 'abort() called\ndyld4 config: none', module: 'libc.dylib' },
      { name: 'ptype', value: 'gpu', module: 'libc.dylib' },
      { name: 'url', value: 'é', module: 'libc.dylib' },
      { name: 'blob', value: '0102', module: 'libc.dylib' },
    ]);
    expect(crash).toMatchObject({ product: 'Notes', version: '2.1', reason: { message: 'abort() called' } });
    expect(detailsOf(crash, 'Crashpad')).toEqual({ 'Report id': 'aabbccdd-0000-0000-0000-000000000000' });
  });

  it("gives macOS's crash info", () => {
    const record = new Bytes()
      .u64(0x4d7a0001, 5, 0, 0, 0x40)
      .raw('/lib/libmalloc.dylib\0double free\0\0\0\0');
    const stream = (file: DumpWriter) => new Bytes().u32(0x4d7a0001, 1, 40, ...file.add(record)).padTo(172);
    const { crash } = readBuilt({
      os: 'mac',
      exception: { code: 5, flags: 0x10002 },
      streams: [[0x4d7a0001, stream]],
    });
    expect(crash.reason?.message).toBe('double free');
    expect(detailsOf(crash, 'Crash info of libmalloc.dylib')).toEqual({
      Message: 'double free',
      'Abort cause': '0x40',
    });
  });

  it("gives Linux's files", () => {
    const { crash } = readBuilt({
      cpu: 'arm',
      osVersion: [0, 0, 0, 'Linux 5.4.0 #1 SMP armv7l'],
      streams: [
        [0x47670003, 'processor\t: 0\nmodel name\t: Cortex\n\nprocessor\t: 1\nmodel name\t: Cortex\n'],
        [0x47670004, 'Name:\tshell\nPid:\t812\n'],
        [0x47670005, 'DISTRIB_DESCRIPTION="Some OS 4"\n'],
        [0x47670006, "./shell\0--title\0it's mine\0"],
        [0x47670007, 'A=b=c\0EMPTY=\0'],
        [0x47670008, new Bytes().u32(6, 4096, 9, 0x8000, 0, 0)],
      ],
    });
    expect(crash.system).toMatchObject({ osVersion: '5.4.0 #1 SMP armv7l', cpuDescription: 'Cortex' });
    expect(crash.process).toEqual({
      id: 812,
      commandLine: `./shell --title 'it'\\''s mine'`,
      environment: [
        { name: 'A', value: 'b=c' },
        { name: 'EMPTY', value: '' },
      ],
    });
    expect(detailsOf(crash, 'Distribution')).toEqual({ DISTRIB_DESCRIPTION: 'Some OS 4' });
    expect(detailsOf(crash, 'Auxiliary vector')).toEqual({ AT_PAGESZ: '0x1000', AT_ENTRY: '0x8000' });
  });

  it("gives Windows' process id, times and handles", () => {
    const handles = (file: DumpWriter) =>
      new Bytes().u32(16, 32, 1, 0).u64(0x1c).u32(file.string('File'), file.string('C:\\a.txt')).padTo(48);
    const { crash } = readBuilt({
      os: 'windows',
      streams: [
        [15, new Bytes().u32(24, 3, 44, 1000, 5, 6)],
        [12, handles],
      ],
    });
    expect(crash.process).toMatchObject({ id: 44, startTime: 1_000_000 });
    expect(detailsOf(crash, 'Process')).toEqual({ 'User time': '5 s', 'Kernel time': '6 s' });
    expect(detailsOf(crash, 'Handles')).toEqual({ '0x1c': 'File C:\\a.txt' });
  });

  it("finds a Windows process's command line and environment in its memory", () => {
    const memory = [
      { base: 0x1030, words: [0x2000] },
      { base: 0x2010, words: [0x3000] },
      { base: 0x3040, words: [12, 0x4000, 0x400e] },
      { base: 0x4000, bytes: new Bytes().utf16('app /x\0=C:=C:\\\0TMP=T\0\0junk=1').done() },
    ];
    expect(
      readBuilt({ os: 'windows', cpu: 'x86', threads: [{ teb: 0x1000 }], memory }).crash.process,
    ).toEqual({
      commandLine: 'app /x',
      environment: [
        { name: '=C:', value: 'C:\\' },
        { name: 'TMP', value: 'T' },
      ],
    });
  });

  it("offers Android's log as an attachment", async () => {
    const capture = readBuilt({ os: 'android', streams: [[0xface1ca7, 'E/Game: oops\n']] });
    expect(capture.crash.attachments).toMatchObject([{ name: 'logcat.txt', size: 13 }]);
    expect(Buffer.from(await capture.readAttachment!(0)).toString()).toBe('E/Game: oops\n');
  });

  it('lists unknown and repeated streams with their bytes', () => {
    const { streams } = readBuilt({
      streams: [
        [0x12345, 'first'],
        [0x12345, 'second'],
      ],
    });
    const unknown = streams!.filter(({ name }) => !name);
    expect(unknown.map((stream) => Buffer.from(stream.read(1, 99)).toString())).toEqual(['irst', 'econd']);
  });
});
