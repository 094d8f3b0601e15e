// A dump of all memory, whose stacks lie behind 4.8 GB of heap, beside the same dump without that heap.
import fs from 'node:fs';
import path from 'node:path';
import { Bytes } from '../support/minidump-builder-bytes';
import { agree, crashscene, race, target } from './support/race';
import { ourFrames } from './support/stacks';
import { windowsCrash } from './support/windows-crash';

const [MEMORY_LIST, MEMORY_64_LIST] = [5, 9];
const HEAP_RANGE_BYTES = 576 * 1024;
const HEAP_BASE = 0x200_0000_0000;

const original = windowsCrash();

/** Turns the dump's memory list into the 64-bit kind. The heap is a hole in the file, so it takes no disk. */
function withHeap(heapRanges: number) {
  const dump = fs.readFileSync(original);
  const entries = Array.from(
    { length: dump.readUInt32LE(8) },
    (_, index) => dump.readUInt32LE(12) + 12 * index,
  );
  const entry = entries.find((at) => dump.readUInt32LE(at) === MEMORY_LIST)!;
  const list = dump.readUInt32LE(entry + 8);
  const saved = Array.from({ length: dump.readUInt32LE(list) }, (_, index) => {
    const at = list + 4 + 16 * index;
    const offset = dump.readUInt32LE(at + 12);
    return {
      base: dump.readBigUInt64LE(at),
      bytes: dump.subarray(offset, offset + dump.readUInt32LE(at + 8)),
    };
  });

  const count = heapRanges + saved.length;
  const memoryStart = dump.length + 16 + 16 * count;
  const stream = new Bytes().u64(count, memoryStart);
  for (let index = 0; index < heapRanges; index++)
    stream.u64(HEAP_BASE + index * 0x10_0000, HEAP_RANGE_BYTES);
  for (const { base, bytes } of saved) stream.u64(base, bytes.length);
  dump.set(new Bytes().u32(MEMORY_64_LIST, stream.length, dump.length).done(), entry);

  const file = path.join(path.dirname(original), `heap-${heapRanges}.dmp`);
  fs.writeFileSync(file, Buffer.concat([dump, stream.done()]));
  fs.truncateSync(file, memoryStart + heapRanges * HEAP_RANGE_BYTES);
  for (const { bytes } of saved) fs.appendFileSync(file, bytes);
  return file;
}

const [small, full] = race('A dump of all memory', [
  crashscene('without its heap', ['analyze', withHeap(0), '--json']),
  crashscene('with 4.8 GB in 8,192 ranges', ['analyze', withHeap(8192), '--json']),
]);
agree('frames', ourFrames(full.output), ourFrames(small.output));
target('time', full.ms / small.ms, { atMost: 1.5 }, '×');
target('memory', full.mb / small.mb, { atMost: 1.5 }, '×');
