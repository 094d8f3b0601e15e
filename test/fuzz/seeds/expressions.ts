// The small languages: DWARF's locations, and what a user hovers over or types as a watch.
import { analyze } from '../../../src/analysis/analyze';
import { VariableReader } from '../../../src/analysis/variables/variable-reader';
import { readMinidump } from '../../../src/dumps/minidump/read-minidump';
import { sourceOfBytes } from '../../../src/io/byte-source';
import { FormatError, InputError } from '../../../src/io/errors';
import { LIMITS } from '../../../src/io/limits';
import { evaluateLocation } from '../../../src/symbols/dwarf/location';
import { memory, providerOf } from '../exercise-symbols';
import { steppedPrograms } from './dumps';
import { seed, seedsOf, textOf } from './seed';

const LOCATIONS = {
  arithmetic: '70 08 31 22 12 1e 0a0300 1b 33 24 30 30 16 17 13 13 19 1f 20 9f',
  branches: '35 31 1c 12 28 faff 2f 0000 9c 22 06',
  pieces: '50 9302 53 9301 9301 7000 9302 51 9d0408 9e02 0102 9302',
  typed: 'a5 11 01 a4 01 08 000000000000f03f 22 a8 03 a9 04 a8 00 9f',
  'entry value': 'a3 01 55 23 04 94 02 91 78 a6 04 03 9f',
};

function locate(expression: Uint8Array) {
  // By its offset, a base type has an encoding and a size, which may be anything too.
  const typeAt = (offset: number) => ({
    number: (name: number) =>
      name === 0x3e ? [7, 4, 5, 5, 4][offset % 5] : ([0, 8, 1, 4, 4][offset] ?? offset),
  });
  const unit = {
    header: { offset: 0, addressSize: 8, offsetSize: 4, version: 5 },
    entryAt: typeAt,
    indexedAddress: () => 0x8000,
    file: { entryAt: () => undefined },
  };
  let steps = 0;
  return evaluateLocation(expression, unit, {
    machine: {
      cpu: 'amd64',
      registers: { rax: 0x8000n, rdx: 0xfen },
      floatRegisters: [0x3ff8000000000000n],
      memory,
      loadBias: 0n,
    },
    step() {
      if (++steps > LIMITS.expressionSteps) throw new FormatError('too many steps');
    },
    cfa: () => 0x8040n,
    frameBase: () => 0x8000n,
    passed: () => 40n,
    locate: () => ({ kind: 'memory', address: 0x8000n }),
  });
}

export const locationSeeds = () =>
  Object.entries(LOCATIONS).map(([name, code]) =>
    seed(name, Buffer.from(code.replaceAll(' ', ''), 'hex'), locate),
  );

export async function watchSeeds() {
  const [{ dump, files }] = steppedPrograms();
  const symbols = await providerOf(files);
  const capture = readMinidump(sourceOfBytes('crash.dmp', dump));
  const reader = new VariableReader(await analyze(capture, { symbols }), capture.memory, symbols);
  const place = { thread: 0, frame: 0 };
  const { variables } = await reader.variablesOf(place);
  const watches = variables.map(({ name, children }) => [
    name,
    children?.indexed
      ? `(&${name})[0][1]`
      : children
        ? `${name}.${children.slice(0, 1)[0].name}`.replace('.*', '[-1]')
        : `*&${name}`,
  ]);
  return seedsOf({ register: '$rsp', ...Object.fromEntries(watches) }, (bytes) =>
    reader.evaluate(place, textOf(bytes)).catch((error) => {
      throw error.name === 'ExpressionError' ? new InputError('the watch', 'damaged', error.message) : error;
    }),
  );
}
