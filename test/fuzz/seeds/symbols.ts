import fs from 'node:fs';
import path from 'node:path';
import { deflateSync } from 'node:zlib';
import { sourceOfBytes } from '../../../src/io/byte-source';
import { zlibSource } from '../../../src/io/compression';
import { NO_CACHE } from '../../../src/io/index-cache';
import { linkedUrl } from '../../../src/symbols/pdb/source-link';
import { sourceServerEntry } from '../../../src/symbols/pdb/source-server';
import { readPointer } from '../../../src/symbols/servers/pointers';
import { fixture } from '../../support/scratch';
import { symFile } from '../../support/sym-text';
import { exerciseCrash } from '../exercise-crash';
import { exerciseTable, offsetsOf, openTables, providerOf } from '../exercise-symbols';
import { steppedPrograms } from './dumps';
import { fixtureBytes, seed, textOf } from './seed';

/** Looks things up in the first of `files`, while the one at `changed` is the seed. */
async function symbolSeed(files: [string, Uint8Array][], changed = 0) {
  const open = (bytes: Uint8Array) =>
    openTables(
      files.map(([name, content], index) => sourceOfBytes(name, index === changed ? bytes : content)),
    );
  const [name, original] = files[changed];
  const offsets = (await open(original)).map(({ table }) => offsetsOf(table));
  return seed(
    path.isAbsolute(name) ? path.basename(name) : name.replace(/^[\w-]+\//, ''),
    original,
    async (bytes) => {
      for (const [index, { table, cpu }] of (await open(bytes)).entries())
        exerciseTable(table, offsets[index] ?? [], cpu);
    },
  );
}

/** Each line names a fixture and those that it needs. A `*` marks the one to change, if that is not the first. */
const fixtureSeeds = (folder: string, table: string) =>
  Promise.all(
    table
      .trim()
      .split(/\s*\n\s*/)
      .map((line) => {
        const names = line.split(' ');
        const files = names.map((name) => `${folder}/${name.replace('*', '')}`);
        return symbolSeed(
          files.map((file) => [file, fixtureBytes(file)]),
          Math.max(
            0,
            names.findIndex((name) => name.includes('*')),
          ),
        );
      }),
  );

const ALONE =
  'gcc-dwarf2 gcc-dwarf4 gcc-dwarf5 gcc-dwarf64 gcc-lto gcc-types4 gcc-x86 clang-dwarf5 clang-types5 clang-arm64 clang-thumb rust folded zlib zlib-gnu zstd mini-debug-info no-sections dynsym-only partial-aranges';

export const elfSeeds = () =>
  fixtureSeeds(
    'dwarf/elf',
    `${ALONE.replaceAll(' ', '\n')}
     dwz dwz.shared
     dwz5 *dwz5.shared
     gcc-split4 gcc-split4-shelf.dwo
     gcc-split5 *gcc-split5-shelf.dwo
     gcc-package4 *gcc-package4.dwp
     clang-package5 *clang-package5.dwp`,
  );

export const variableSeeds = () => fixtureSeeds('variables', 'orders.so.gz');

/** A section so large that it is inflated in spans. Small blocks give it many boundaries. */
export function sectionSeeds() {
  const content = Buffer.alloc(4_500_000, 'a section of debug information');
  return [
    seed('zlib', deflateSync(content, { memLevel: 4 }), (bytes) => {
      const section = zlibSource(sourceOfBytes('app', bytes), content.length, '.debug_info', NO_CACHE);
      for (const offset of [2_500_000, 10, 4_400_000, 1_500_000]) section.read(offset, 100);
    }),
  ];
}

export const unwindSeeds = () =>
  fixtureSeeds(
    'dwarf/traces',
    fs
      .readdirSync(fixture('dwarf/traces'))
      .filter((name) => !name.endsWith('.trace'))
      .sort()
      .join('\n'),
  );

export async function machoSeeds(scratch: string) {
  // An object file counts only if it is no newer on disk than the executable.
  const build = ['shelf-debug-map', 'objects/shelf.o', 'objects/libaudit.a'].map(
    (name): [string, Uint8Array] => {
      const file = path.join(scratch, name);
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, '');
      fs.utimesSync(file, 1, 1);
      return [file, fixtureBytes(`dwarf/macho/${name}`)];
    },
  );
  return [
    ...(await fixtureSeeds(
      'dwarf/macho',
      'shelf\nshelf-stripped\nshelf.dSYM/Contents/Resources/DWARF/shelf',
    )),
    ...(await Promise.all(build.map((_, changed) => symbolSeed(build, changed)))),
  ];
}

export const peSeeds = () =>
  fixtureSeeds(
    'windows',
    'unwind-x64.dll\nunwind-arm64.dll\nshapes-arm64.dll\nmingw-x64.dll\nmingw-x86.dll\nmingw-stripped.dll\nshapes-x86.pdb *shapes-x86.dll',
  );

export const pdbSeeds = async () => [
  ...(await fixtureSeeds(
    'windows',
    'shapes-x86.pdb\nshapes-x64.pdb shapes-x64.dll\nshapes-arm64.pdb\npublics-x86.pdb',
  )),
  ...(await fixtureSeeds('pdb-variables', 'known-x64-O2.pdb known-x64-O2.exe\nknown-x86-O0.pdb')),
  ...(await fixtureSeeds('drift', 'sourcelink.pdb.gz\nsrcsrv.pdb.gz')),
  ...steppedPrograms().map(({ build, dump, files: [pdb, exe] }) =>
    seed(`crash ${build}`, pdb, async (bytes) =>
      exerciseCrash(dump, { symbols: await providerOf([bytes, exe]) }),
    ),
  ),
];

const RECORDS = `INFO CODE_ID 5AB380779000 app.exe
  FILE 0 /src/a.cpp
  FILE 7 /src/util.h
  INLINE_ORIGIN 0 inner()
  INLINE_ORIGIN 1 innermost()
  FUNC m 200 40 8 second(int, char const*)
  INLINE 0 21 0 0 208 18 230 8
  INLINE 1 3 7 1 210 8
  200 20 21 0
  220 20 5 7
  FUNC 100 40 0 first()
  100 40 11 7
  PUBLIC 300 4 _ZN4shop4loadEv
  STACK CFI INIT 100 40 .cfa: $rsp 8 + .ra: .cfa -8 + ^
  STACK CFI 110 .cfa: $rsp 16 + $rbp: .cfa -16 + ^
  STACK WIN 4 200 40 3 0 8 4 10 0 1 $T0 .raSearch = $eip $T0 ^ = $esp $T0 4 + = $ebx $T0 8 - ^ =
  STACK WIN 0 300 20 3 0 4 8 10 0 0 1`;

export const symSeeds = () =>
  Promise.all([
    symbolSeed([['linux', Buffer.from(symFile(RECORDS))]]),
    symbolSeed([['windows', Buffer.from(symFile(RECORDS, 'windows').replace('x86_64', 'x86'))]]),
  ]);

const SOURCE_SERVER = `SRCSRV: variables ---
SRCSRVTRG=%root%/%fnvar%(%var2%)/%fnfile%(%fnbksl%(%var3%))
root=https://example.com
tea=black
SRCSRV: source files ---
C:\\src\\a.c*tea*src/a.c
SRCSRV: end ---
`;

export const sourceIndexSeeds = () => [
  seed('srcsrv', SOURCE_SERVER, (bytes) => sourceServerEntry(textOf(bytes), 'C:\\src\\a.c')),
  seed('source link', '{"documents":{"C:\\\\src\\\\*":"https://example.com/*"}}', (bytes) =>
    linkedUrl([textOf(bytes)], 'C:\\src\\a.c'),
  ),
  seed('pointer', 'PATH:\\\\host\\share\\a.pdb\n', (bytes) => readPointer(textOf(bytes), [])),
];
