import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Datum } from '../../../src/analysis/variables/datum';
import { valueOf } from '../../../src/analysis/variables/value';
import { sourceOfBytes } from '../../../src/io/byte-source';
import { FormatError } from '../../../src/io/errors';
import { elfFormat } from '../../../src/symbols/elf/format';
import { machoFormat } from '../../../src/symbols/macho/format';
import { CPUS } from '../../../src/model/cpu';
import { memoryOf, nativeBytes, nativeSource, openNative } from '../../support/native-symbols';

const FILES =
  `elf/gcc-dwarf2 elf/gcc-dwarf5 elf/gcc-lto elf/clang-dwarf5 elf/clang-thumb elf/zlib elf/zstd elf/dwz
  elf/gcc-split4 elf/clang-package5 elf/mini-debug-info elf/no-sections traces/exidx-thumb traces/debug-frame-amd64
  traces/compact-amd64-frameless traces/compact-arm64 macho/shelf.dSYM/Contents/Resources/DWARF/shelf`.split(
    /\s+/,
  );

async function orFormatError<Result>(read: () => Result) {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
  }
}

it.each(FILES)('changed bytes in %s give an answer or a format error', async (name) => {
  const original = nativeBytes(name);
  const format = name.includes('compact') || name.includes('macho') ? machoFormat : elfFormat;
  const [{ cpu }] = format.identify(nativeSource(name));
  const intact = await openNative(name);
  const offsets = Array.from({ length: 2000 }, (_, at) => 13 * at).filter((offset) => intact.isCode(offset));
  expect(offsets.length).toBeGreaterThan(3);
  const registers = Object.fromEntries(CPUS[cpu].registers.map((register) => [register, 0x1000n]));
  const callee = { cpu, registers, memory: memoryOf(new Map()), moduleBase: 0n, interrupted: true };
  const space = {
    cpu,
    pointerSize: 8,
    read: (_, length) => new Uint8Array(length),
    functionAt: () => undefined,
  };

  // Near bytes that are not zero, since much of a small file is padding.
  const places = [...original.keys()].filter((at) => original[at] || original[at - 1] || original[at - 3]);
  const change = fc.tuple(
    fc.noBias(fc.nat(places.length - 1)),
    fc.oneof(fc.nat(255), fc.constantFrom(0, 0x80, 0xff)),
  );
  const property = fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 12 }), async (changes) => {
    const bytes = original.slice();
    for (const [place, value] of changes) bytes[places[place]] = value;
    const source = sourceOfBytes(name, bytes);
    if (!format.recognizes(bytes) || !(await orFormatError(() => format.identify(source)))?.length) return;
    const table = await orFormatError(() => openNative(source));
    for (const offset of table ? offsets : []) {
      await orFormatError(() => table.framesAt(offset));
      for (const variable of (await orFormatError(() => table.variablesAt(offset)))?.flat() ?? []) {
        const { children } = valueOf(
          '',
          () => new Datum(space, variable.type(callee), variable.locate(callee)),
        );
        children?.slice(0, 4);
      }
      await orFormatError(() => table.unwindRuleAt(offset)?.unwind(callee));
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});
