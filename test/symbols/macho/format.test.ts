import { expect, it } from 'vitest';
import { machoFormat } from '../../../src/symbols/macho/format';
import {
  framesAtMark,
  nativeSource,
  openNative,
  SHELF_FRAMES,
  shelfFrames,
} from '../../support/native-symbols';

const DSYM = 'macho/shelf.dSYM/Contents/Resources/DWARF/shelf';

it('gives each slice of a fat file an identity, which its dSYM shares', () => {
  const [image, debug] = ['macho/shelf', DSYM].map((name) => machoFormat.identify(nativeSource(name)));
  expect(image.map(({ cpu, contents }) => `${cpu} ${contents.join()}`)).toEqual([
    'amd64 names,unwind,code',
    'arm64 names,unwind,code',
  ]);
  expect(debug.map(({ contents }) => contents.join())).toEqual(['lines,names', 'lines,names']);
  expect(debug.map(({ debugId }) => debugId)).toEqual(image.map(({ debugId }) => debugId));
  expect(image[0].codeId).not.toBe(image[1].codeId);
  expect(machoFormat.identify(nativeSource('macho/shelf-stripped'))[0].codeId).toBe(image[0].codeId);
});

it('does not take a Java class for a fat file', () => {
  expect(machoFormat.recognizes(Uint8Array.of(0xca, 0xfe, 0xba, 0xbe, 0, 0, 0, 52))).toBe(false);
});

it.each(['amd64', 'arm64'] as const)('reads inlined calls and lines from a dSYM for %s', async (cpu) => {
  const [debug, image] = [await openNative(DSYM, { cpu }), await openNative('macho/shelf', { cpu })];
  expect(shelfFrames(debug, image)).toEqual(SHELF_FRAMES);
  expect(debug.notes).toEqual([expect.stringContaining('the executable')]);
  expect(framesAtMark(image, 2)).toEqual(['store::(anonymous namespace)::weigh']);
});

it('does not name a stripped function after its neighbour', async () => {
  expect(shelfFrames(await openNative('macho/shelf-stripped'))).toEqual({
    1: ['store::Shelf<int>::restock'],
    2: [],
    3: ['start'],
    4: ['store::audit'],
  });
});
