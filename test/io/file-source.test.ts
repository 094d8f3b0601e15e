import fs from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { readReusing, sliceSource } from '../../src/io/byte-source';
import { openFile } from '../../src/io/file-source';
import { scratchFolder } from '../support/scratch';

const text = (bytes: Uint8Array) => Buffer.from(bytes).toString();

function saved(content: string) {
  const file = path.join(scratchFolder(), 'app.pdb');
  fs.writeFileSync(file, content);
  return file;
}

it('reads into a buffer no further than the end of a slice', () => {
  const source = openFile(saved('0123456789'));
  const buffer = new Uint8Array(4);
  const reads = [0, 3, 9].map((offset) => text(readReusing(sliceSource(source, 2, 5), offset, buffer)));
  expect(reads).toEqual(['2345', '56', '']);
  source.close();
});

it('opens a file again after letting it go, but never takes a new build for the old one', async () => {
  const file = saved('old build');
  const source = openFile(file, 1);
  await setTimeout(10);
  expect(text(source.read(0, 3))).toBe('old');

  await setTimeout(10);
  fs.rmSync(file);
  fs.writeFileSync(file, 'a newer build');
  expect(() => source.read(0, 3)).toThrow('it has changed since it was opened');
  source.close();
});
