import { randomBytes } from 'node:crypto';
import zlib from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { apportCoreChunks } from '../../src/io/apport-core';
import { sourceOfBytes } from '../../src/io/byte-source';

const core = Buffer.concat([randomBytes(300_000), Buffer.alloc(300_000)]);
const coreOf = (text: string) =>
  Buffer.concat([...apportCoreChunks(sourceOfBytes('app.crash', Buffer.from(text)))]);

/** Like apport, encodes each block on its own. */
function report(packed: Buffer) {
  const blocks = [packed.subarray(0, 19), packed.subarray(19, 200_000), packed.subarray(200_000)];
  return `ProblemType: Crash\nCoreDump: base64\n${blocks.map((block) => ` ${block.toString('base64')}\n`).join('')}Title: after\n`;
}

describe('the core in an apport report', () => {
  it.each([
    ['gzip', report(zlib.gzipSync(core))],
    ['zlib', report(zlib.deflateSync(core))],
    ['gzip with CRLF', report(zlib.gzipSync(core)).replaceAll('\n', '\r\n')],
  ])('is unpacked from %s', (_, text) => {
    expect(coreOf(text).equals(core)).toBe(true);
  });

  it('is empty where there is none', () => {
    expect(coreOf('ProblemType: Crash\n')).toHaveLength(0);
  });

  it('is refused when it is cut off', () => {
    expect(() => coreOf(report(zlib.gzipSync(core)).slice(0, 100_000))).toThrow(
      'its core cannot be unpacked',
    );
  });
});
