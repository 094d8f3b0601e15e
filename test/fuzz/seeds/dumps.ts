import { decompress } from 'fzstd';
import { buildMinidump, type DumpSpec, type DumpWriter } from '../../support/minidump-builder';
import { Bytes } from '../../support/minidump-builder-bytes';
import { fixture } from '../../support/scratch';
import { dumpsOfSteps } from '../../support/stepped-program';
import { symbolsFromRecords } from '../../support/sym-text';
import { exerciseCrash } from '../exercise-crash';
import { providerOf } from '../exercise-symbols';
import { fixtureBytes, seed, seedsOf } from './seed';

const CODE = 0x40_0000;
const STACK = 0x7000;
const registers = Object.fromEntries([
  ...['rip', 'eip', 'pc'].map((name) => [name, CODE + 0x110]),
  ...['rsp', 'esp', 'sp'].map((name) => [name, STACK]),
  ...['rbp', 'ebp', 'fp', 'r11'].map((name) => [name, STACK + 16]),
  ['lr', CODE + 0x208],
]);
const stack = {
  base: STACK,
  words: [0, CODE + 0x208, STACK + 32, CODE + 0x208, STACK + 48, CODE + 0x308, 0, 0],
};
const app = { path: '/home/ada/app', base: CODE, size: 0x1000, version: [1, 2, 3, 4] as [1, 2, 3, 4] };

export const dumpOf = (spec: DumpSpec = {}) =>
  buildMinidump({
    time: 1_700_000_000,
    threads: [{ name: 'main', teb: 0x1000, registers, stack }, { registers }],
    modules: [{ ...app, buildId: '12'.repeat(20) }],
    memory: [{ base: CODE + 0x100, bytes: Buffer.alloc(32, Buffer.from([0x48, 0x8b, 0x47, 0x08])) }],
    exception: { code: 11, flags: 1, address: 8 },
    ...spec,
  });

function crashpadInfo(file: DumpWriter) {
  const texts = (...all: string[]) => all.map((text) => file.utf8String(text));
  const pairs = file.add(new Bytes().u32(2, ...texts('prod', 'Shop', 'LOG_FATAL', 'no tea')));
  const typed = file.add(
    new Bytes()
      .u32(1, ...texts('url'))
      .u16(1, 0)
      .u32(...texts('about:blank')),
  );
  const module = file.add(
    new Bytes().u32(1, ...file.add(new Bytes().u32(1, ...texts('abort() called'))), ...pairs, ...typed),
  );
  return new Bytes()
    .u32(1, 7)
    .padTo(36)
    .u32(...pairs, ...file.add(new Bytes().u32(1, 0, ...module)), 0)
    .u64(0xff);
}

const LINUX_STREAMS: DumpSpec['streams'] = [
  [0x47670001, new Bytes().u32(3, 2, 1)],
  [0x47670003, 'processor\t: 0\nmodel name\t: Cortex\n'],
  [0x47670004, 'Name:\tapp\nPid:\t812\n'],
  [0x47670005, 'DISTRIB_DESCRIPTION="Some OS 4"\n'],
  [0x47670006, './app\0--now\0'],
  [0x47670007, 'A=b\0'],
  [0x47670008, new Bytes().u64(6, 4096, 9, CODE, 0, 0)],
  [
    0x47670009,
    '400000-401000 r-xp 00000000 08:01 7 /home/ada/app\n7000-8000 rw-p 00000000 00:00 0 [stack]\n',
  ],
  [0xface1ca7, 'E/Shop: no tea\n'],
];

const windows = (spec: DumpSpec): DumpSpec => ({
  os: 'windows',
  modules: [{ ...app, pdb: { guid: '1'.repeat(32), file: 'C:\\app.pdb' } }],
  unloadedModules: [{ path: 'gone.dll', base: 0x3000, size: 0x1000 }],
  memoryInfo: [
    { base: STACK, size: 0x1000, protect: 4 },
    { base: CODE, size: 0x1000, protect: 0x20 },
  ],
  exception: { code: 0xc0000005, parameters: [1, 8] },
  streams: [
    [15, new Bytes().u32(832, 0x157, 44, 1000, 5, 6).padTo(832)],
    [
      12,
      (file) =>
        new Bytes().u32(16, 32, 1, 0).u64(28).u32(file.string('File'), file.string('C:\\a')).padTo(48),
    ],
    [11, new Bytes().utf16('a comment')],
    [0x47670002, new Bytes().utf16('p != 0').padTo(768).u32(7, 1)],
  ],
  ...spec,
});

const SPECS: Record<string, DumpSpec> = {
  linux: { streams: LINUX_STREAMS },
  android: { os: 'android', cpu: 'arm', streams: LINUX_STREAMS, paddedLists: true },
  'no system': { cpu: 'arm64-old', noSystemInfo: true, exception: { code: 6 } },
  mac: {
    os: 'mac',
    cpu: 'arm64',
    exception: { code: 1, flags: 1, parameters: [1, 1, 8] },
    streams: [
      [0x43500001, crashpadInfo],
      [
        0x4d7a0001,
        (file) =>
          new Bytes()
            .u32(
              0x4d7a0001,
              1,
              40,
              ...file.add(new Bytes().u64(1, 5, 0, 0, 64).raw('lib\0freed twice\0\0\0\0')),
            )
            .padTo(172),
      ],
    ],
  },
  'all memory': windows({ fullMemory: true }),
  'stack overflow': windows({ exception: { code: 0xc00000fd, parameters: [1, STACK - 8] } }),
  'C++ exception': windows({
    exception: { code: 0xe06d7363, parameters: [0x19930520, STACK, CODE + 0x800, CODE] },
    memory: [
      {
        base: CODE + 0x800,
        bytes: new Bytes()
          .u32(0, 0, 0, 0x810, 1, 0x818, 0, 0x830)
          .padTo(64)
          .raw('.?AVruntime_error@std@@\0')
          .done(),
      },
    ],
  }),
  'process block': windows({
    cpu: 'x86',
    memory: [
      { base: 0x1030, words: [0x2000, 5] },
      { base: 0x2010, words: [0x3000] },
      { base: 0x3040, words: [12, 0x4000, 0x400e] },
      { base: 0x4000, bytes: new Bytes().utf16('app /x\0TMP=T\0\0').done() },
    ],
  }),
  wow64: windows({
    modules: [app, { path: 'wow64.dll', base: 0x9000, size: 0x1000 }],
    memory: [
      { base: 0x2488, words: [0x5000] },
      {
        base: 0x5000,
        bytes: new Bytes()
          .u32(0, 0x10007)
          .padTo(188)
          .u32(CODE + 0x110, 0, 0, STACK)
          .padTo(256)
          .done(),
      },
    ],
  }),
};

/** Real programs' last steps, each with its PDB and executable. */
export const steppedPrograms = () =>
  ['x64-O0', 'x86-O2', 'arm64-O2'].map((build) => ({
    build,
    dump: dumpsOfSteps(fixture(`pdb-variables/known-${build}.steps.gz`)).at(-1)!,
    files: ['pdb', 'exe'].map((ending) => fixtureBytes(`pdb-variables/known-${build}.${ending}`)),
  }));

export async function minidumpSeeds() {
  const records = 'FILE 0 a.c\nFUNC 100 100 0 load\n100 100 7 0\nFUNC 200 100 0 abort\nFUNC 300 100 0 main';
  const named = symbolsFromRecords({ app: records });
  const seeds = Object.entries(SPECS).map(([name, spec]) =>
    seed(name, dumpOf(spec), (bytes) => exerciseCrash(bytes, { symbols: named })),
  );
  for (const { build, dump, files } of steppedPrograms()) {
    const symbols = await providerOf(files);
    seeds.push(seed(build, dump, (bytes) => exerciseCrash(bytes, { symbols })));
  }
  return [...seeds, seed('dbghelp', fixtureBytes('editor/windows/crash.dmp.gz'), exerciseCrash)];
}

export const coreSeeds = () =>
  seedsOf(
    {
      amd64: fixtureBytes('cores/amd64-kernel.core.gz'),
      arm64: decompress(fixtureBytes('cores/arm64-kernel.core.zst')),
    },
    exerciseCrash,
  );
