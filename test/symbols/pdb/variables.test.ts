import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { fixture } from '../../support/scratch';
import { dumpsOfSteps, judgeSteps, symbolsOf, variablesIn } from '../../support/stepped-program';
import { openWindows } from '../../support/windows-symbols';

const file = (name: string) => fixture(`pdb-variables/${name}`);
const CPUS = ['x86', 'x64', 'arm64'];

async function open(build: string, endings = ['pdb', 'exe']) {
  const symbols = await symbolsOf(endings.map((ending) => file(`known-${build}.${ending}`)));
  return { symbols, dumps: dumpsOfSteps(file(`known-${build}.steps.gz`)) };
}

async function atCrash(build: string, endings?: string[]) {
  const { symbols, dumps } = await open(build, endings);
  return variablesIn(dumps[dumps.length - 1], symbols);
}

describe.each(CPUS.flatMap((cpu) => [`${cpu}-O0`, `${cpu}-O2`]))('a program built for %s', (build) => {
  it(
    'shows no wrong value at any instruction, and most values at the crash',
    { timeout: 300_000 },
    async () => {
      const { symbols, dumps } = await open(build);
      const steps = await judgeSteps(file('known.cpp'), dumps, symbols);
      const wrong = steps.flat().filter(({ verdict }) => verdict === 'wrong');
      expect(wrong.map(({ name, text, frame }) => `${name} = ${text} at ${frame.moduleOffset}`)).toEqual([]);
      const right = steps[steps.length - 1].filter(({ verdict }) => verdict === 'right');
      expect(right.length).toBeGreaterThanOrEqual(build.endsWith('O0') ? 36 : 31);
    },
  );
});

// clang 14 records no blocks in this arm64 function.
it.each(['x86', 'x64'])(
  "lists each frame's arguments, then the locals of the blocks that it is in, on %s",
  async (cpu) => {
    const variables = await atCrash(`${cpu}-O0`);
    const namesIn = (name: string) =>
      variables.filter(({ frame }) => frame.function === name).map((each) => `${each.kind} ${each.name}`);
    expect(namesIn('store')).toEqual(['argument stored']);
    expect(namesIn('twice')).toEqual(['argument single', 'local doubled']);
    expect(namesIn('bank::Account::charge')).toEqual([
      'argument this',
      'argument fee',
      'argument rate',
      'local limits',
      'local inner',
    ]);
  },
);

it('spells types as C++ does', async () => {
  const types = Object.fromEntries((await atCrash('x64-O0')).map(({ name, type }) => [name, type]));
  expect(types).toMatchObject({
    this: 'bank::Account *',
    given: 'const Pair &',
    title: 'const wchar_t *',
    grid: 'short [2][3]',
    limits: 'const int [2]',
    callback: 'int (*volatile)(int)',
    port: 'unsigned short',
    access: 'Access',
  });
});

it('opens a pointer through its forward reference, unless the type is defined nowhere', async () => {
  const variables = await atCrash('x86-O0');
  const childrenOf = (wanted: string) => variables.find(({ name }) => name === wanted)?.children?.slice(0, 9);
  expect(childrenOf('this')?.map(({ name }) => name)).toEqual([
    'Named',
    'Counted',
    'place',
    'colour',
    'next',
  ]);
  expect(childrenOf('hidden')).toBeUndefined();
});

it('finds a class by its name, for a module that only declares it', async () => {
  const table = await openWindows(fs.readFileSync(file('known-x64-O0.pdb')));
  expect(table.typeNamed?.('bank::Account')).toMatchObject({
    kind: 'record',
    name: 'bank::Account',
    size: 32,
  });
  expect(['Hidden', 'Access', 'Account'].map((name) => table.typeNamed?.(name))).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});

it('needs the executable for constants alone', async () => {
  const texts = Object.fromEntries((await atCrash('x86-O0', ['pdb'])).map(({ name, text }) => [name, text]));
  expect(texts).toMatchObject({ stored: '84', pair: '{left=7, right=18}', limits: '<not in the dump>' });
});
