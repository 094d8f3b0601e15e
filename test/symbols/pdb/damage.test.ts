import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FormatError } from '../../../src/io/errors';
import { memoryOf } from '../../support/native-symbols';
import {
  CODE_OFFSETS,
  identifyWindows,
  openWindows,
  STACK,
  unwindAt,
  windowsBytes,
} from '../../support/windows-symbols';

it('says why a PDB cannot be read', () => {
  const pdb = windowsBytes('shapes-x64.pdb');
  expect(() => identifyWindows(pdb.subarray(0, 20_000))).toThrow(/cut off/);
  expect(() => identifyWindows(Buffer.from(pdb).fill(7, 32, 36))).toThrow(/page size/);
  expect(() => identifyWindows(Buffer.from('Microsoft C/C++ program database 2.00'.padEnd(99)))).toThrow(
    /PDB 2\.0/,
  );
});

const FILES = [
  'shapes-x86.pdb',
  'shapes-x64.pdb',
  'publics-x86.pdb',
  'unwind-x64.dll',
  'unwind-arm64.dll',
  'shapes-x86.dll',
  'mingw-stripped.dll',
];

it.each(FILES)('gives an answer or a FormatError when %s is damaged', async (name) => {
  const original = windowsBytes(name);
  // Most of a PDB is empty pages.
  const used = [...original.keys()].filter((at) => original[at] || original[at - 1] || original[at - 3]);
  const changes = fc.array(fc.tuple(fc.nat(used.length - 1), fc.nat(255)), { minLength: 1, maxLength: 24 });
  const tolerate = (error: unknown) => void expect(error).toBeInstanceOf(FormatError);
  const property = fc.asyncProperty(changes, async (edits) => {
    const bytes = Buffer.from(original);
    for (const [at, value] of edits) bytes[used[at]] = value;
    const table = await (async () => openWindows(bytes))().catch(tolerate);
    const cpu = name.includes('x86') ? 'x86' : name.includes('arm64') ? 'arm64' : 'amd64';
    for (const offset of table ? CODE_OFFSETS.filter((each) => each % 13 === 0) : []) {
      try {
        table.framesAt(offset);
        table.parameterSizeAt(offset);
        table.readConstant?.(offset, 8);
        unwindAt(table, offset, { cpu, registers: { esp: STACK, rsp: STACK, sp: STACK }, stack: [1, 2, 3] });
        for (const variable of table.variablesAt?.(offset)?.flat() ?? []) {
          variable.locate({
            cpu,
            registers: { esp: STACK, rsp: STACK },
            cfa: STACK,
            memory: memoryOf(new Map()),
            moduleBase: 0n,
          });
          const type = variable.type();
          const inner = type.kind === 'pointer' || type.kind === 'reference' ? type.target() : type;
          if (inner?.kind === 'record') inner.members().forEach((member) => member.type());
        }
      } catch (error) {
        tolerate(error);
      }
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});
