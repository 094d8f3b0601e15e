import { analyze } from '../../src/analysis/analyze';
import { readMinidump } from '../../src/dumps/minidump/read-minidump';
import { sourceOfBytes } from '../../src/io/byte-source';
import { buildMinidump, type DumpSpec, type ThreadSpec } from '../support/minidump-builder';
import { symbolsFromRecords } from '../support/sym-text';

export const APP = 0x40_0000;
export const LIB = 0x70_0000;
export const STACK = 0x800_0000;

interface Scene extends DumpSpec {
  registers: ThreadSpec['registers'];
  /** The stack, from `STACK` up. */
  words?: (number | bigint)[];
  app?: string;
  lib?: string;
}

/** Walks one thread in a process of two modules. `stack` has a line such as "cfi main" for each frame. */
export async function walk({ registers, words, app = '', lib = '', ...spec }: Scene) {
  const dump = buildMinidump({
    modules: [
      { path: '/opt/app', base: APP, size: 0x10000 },
      { path: '/opt/lib', base: LIB, size: 0x10000 },
    ],
    threads: [{ registers, stack: words && { base: STACK, words } }],
    ...spec,
  });
  const capture = readMinidump(sourceOfBytes('crash.dmp', dump));
  const crash = await analyze(capture, { symbols: symbolsFromRecords({ app, lib }) });
  const [{ frames, endedEarly }] = crash.threads;
  const stack = frames.map(({ trust, function: name, module, moduleOffset, address }) => {
    const place = module ? `${module}+${moduleOffset.toString(16)}` : address.toString(16);
    return `${trust} ${name ?? place}`;
  });
  return { crash, frames, stack, endedEarly };
}

/** FUNC records of 0x100 bytes each, at 0x1000, 0x2000 and so on. */
export const functions = (...names: string[]) =>
  names.map((name, index) => `FUNC ${index + 1}000 100 0 ${name}\n`).join('');
