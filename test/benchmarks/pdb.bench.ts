// Addresses in a large PDB, beside llvm-symbolizer. Crashscene gets them as the threads of a dump.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { baseName } from '../../src/model/paths';
import { buildMinidump } from '../support/minidump-builder';
import { generated, tool } from './support/inputs';
import { linkLargeDll } from './support/large-pdb';
import { agree, crashscene, race, scratchFolder, target } from './support/race';

const BASE = 0x1_8000_0000;

const folder = generated('large-pdb', linkLargeDll);
const [dll, pdb] = ['large.dll', 'large.pdb'].map((name) => path.join(folder, name));
const printed = (name: string, ...args: string[]) =>
  execFileSync(tool(name), args, { maxBuffer: 2 ** 28 }).toString();
const guid = /GUID: \{(.+)\}/.exec(printed('llvm-pdbutil', 'dump', '-summary', pdb))![1].replaceAll('-', '');
const functions = [
  ...printed('llvm-readobj', '--unwind', dll).matchAll(/StartAddress: \((\w+)\)\s+EndAddress: \((\w+)\)/g),
];

// As many as one stack has, and as all the threads of a busy program have. They are spread over the whole DLL.
for (const count of [30, 1000]) {
  const addresses = Array.from({ length: count }, (_, index) => {
    const [, start, end] =
      functions[Math.floor(((index + 0.37) / count) * functions.length) + (index % 7)].map(Number);
    return start + ((index * 37) % (end - start));
  });
  const dump = path.join(scratchFolder(), 'large.dmp');
  const modules = [
    { path: 'large.dll', base: BASE, size: 0x1000_0000, pdb: { guid, age: 1, file: 'large.pdb' } },
  ];
  const threads = addresses.map((rip) => ({ registers: { rip, rsp: 0x1000 } }));
  fs.writeFileSync(dump, buildMinidump({ os: 'windows', modules, threads }));

  const megabytes = Math.round(fs.statSync(pdb).size / 1e6);
  const [llvm, cold] = race(`${count} addresses in a PDB of ${megabytes} MB`, [
    {
      name: 'llvm-symbolizer',
      command: [tool('llvm-symbolizer'), `--obj=${dll}`, '--output-style=JSON'],
      input: addresses.map((address) => `0x${address.toString(16)}\n`).join(''),
    },
    crashscene('Crashscene, cold', ['analyze', dump, '--symbols', folder, '--json']),
  ]);
  // LLVM gets some lines of inlined calls wrong (docs/pdb.md), so their names are compared, and the holder's line.
  const describe = (names: string[], file: string, line: number) =>
    `${names.map((name) => /(\w+)(?:\(.*)?$/.exec(name)?.[1])} ${baseName(file)}:${line}`;
  const theirs = llvm.output
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).Symbol)
    .map((frames) =>
      describe(
        frames.map((each) => each.FunctionName),
        frames.at(-1).FileName,
        frames.at(-1).Line,
      ),
    );
  const ours = JSON.parse(cold.output).threads.map(({ frames: [frame] }) =>
    describe(
      [...frame.inlines, frame].map((each) => each.function),
      frame.file,
      frame.line ?? 0,
    ),
  );
  agree('addresses', ours, theirs);
  target('faster, cold', llvm.ms / cold.ms, { atLeast: 2 }, '×');
  target('memory', cold.mb, { atMost: 200 }, ' MB');
}
