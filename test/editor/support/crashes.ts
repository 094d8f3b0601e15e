// Crashes for the editor's tests: the real sample, and dumps built around the stacks that a test describes.
import fs from 'node:fs';
import path from 'node:path';
import { PROJECT_ROOT } from '../../../scripts/vscode/install.mjs';
import { buildMinidump, type DumpSpec, type DumpWriter } from '../../support/minidump-builder';
import { Bytes } from '../../support/minidump-builder-bytes';

export const SAMPLE = path.join(PROJECT_ROOT, 'media/sample');

export function sampleFiles(...names: string[]) {
  return Object.fromEntries(names.map((name) => [name, fs.readFileSync(path.join(SAMPLE, name))]));
}

export const SAMPLE_FILES = ['crash.dmp', 'build/ledger', 'src/ledger.cpp'];

export const numberedLines = (count: number) =>
  Array.from({ length: count }, (_, at) => `line_${at + 1}();\n`).join('');

/** For `DumpSpec.streams`: Crashpad's annotations of the process. */
export function crashpadAnnotations(annotations: Record<string, string>): DumpSpec['streams'] {
  const entries = Object.entries(annotations);
  const stream = (file: DumpWriter) => {
    const texts = entries.flat().map((text) => file.utf8String(text));
    const dictionary = file.add(new Bytes().u32(entries.length, ...texts));
    return new Bytes()
      .u32(1)
      .padTo(36)
      .u32(...dictionary, 0, 0);
  };
  return [[0x4350_0001, stream]];
}

export const DEBUG_ID = '0123456789ABCDEF0123456789ABCDEF1';
const BASE = 0x40_0000;
const FUNCTION_BYTES = 0x100;

/**
 * A Windows dump of `app.exe` with its `.sym` text. A stack lists frames as `function|file|line`, innermost
 * first, and the first stack is the crashing one.
 */
export function crashWithStacks(stacks: string[][], spec: DumpSpec & { threadName?: string } = {}) {
  const frames = [...new Set(stacks.flat())];
  const offsets = new Map(frames.map((frame, index) => [frame, 0x1000 + index * FUNCTION_BYTES]));
  const addressOf = (frame: string) => BASE + offsets.get(frame) + 0x10;
  const records = frames.map((frame, index) => {
    const [name, file, line] = frame.split('|');
    const range = `${offsets.get(frame).toString(16)} ${FUNCTION_BYTES.toString(16)}`;
    return {
      file: file ? `FILE ${index} ${file}\n` : '',
      code: `FUNC ${range} 0 ${name}\n${file ? `${range} ${line} ${index}\n` : ''}`,
      unwind: `STACK CFI INIT ${range} .cfa: $rsp 8 + .ra: .cfa -8 + ^\n`,
    };
  });
  const body = ['file', 'code', 'unwind'].flatMap((kind) => records.map((record) => record[kind]));
  const dump = buildMinidump({
    cpu: 'amd64',
    os: 'windows',
    modules: [
      {
        path: 'C:\\app\\app.exe',
        base: BASE,
        size: 0x100_0000,
        pdb: { guid: DEBUG_ID.slice(0, 32), age: 1, file: 'app.pdb' },
      },
    ],
    threads: stacks.map(([top, ...callers], index) => {
      const base = 0x1000_0000 + index * 0x10_0000;
      return {
        name: spec.threadName,
        registers: { rip: addressOf(top), rsp: base },
        stack: { base, words: [...callers.map(addressOf), 0] },
      };
    }),
    exception: { code: 0xc000_0005, parameters: [1, 8] },
    ...spec,
  });
  return { dump, sym: `MODULE windows x86_64 ${DEBUG_ID} app.pdb\n${body.join('')}` };
}
