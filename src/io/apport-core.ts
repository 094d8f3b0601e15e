// The core inside an apport report: a field of base64 lines that together are one compressed stream.
import { Decompress as Inflate } from 'fflate';

import { hasMagic, type ByteSource } from './byte-source';
import { FormatError, messageOf } from './errors';
import { decodeChunks } from './text';
import { zstdDecoder } from './zstd-decoder';

const FIELD = /\nCoreDump: base64\r?\n/;
/** Zeros shrink a thousandfold, and in zstd thirty times more, so small steps keep each piece of output small. */
const STEP_BYTES = { deflate: 8 * 1024, zstd: 512 };

/** The core's bytes in pieces; none if the report has no core. Throws a FormatError if it is damaged. */
export function* apportCoreChunks(source: ByteSource): Generator<Uint8Array> {
  const output: Uint8Array[] = [];
  const collect = (chunk: Uint8Array): void => void output.push(chunk);
  let decoder: Inflate | ReturnType<typeof zstdDecoder> | undefined;
  const push = (bytes: Uint8Array, isLast: boolean): Uint8Array[] => {
    try {
      decoder?.push(bytes, isLast);
    } catch (error) {
      throw new FormatError(`its core cannot be unpacked: ${messageOf(error)}`);
    }
    return output.splice(0);
  };
  for (const bytes of decodeLines(fieldText(source))) {
    decoder ??= hasMagic(bytes, '\x28\xb5\x2f\xfd') ? zstdDecoder(collect) : new Inflate(collect);
    const step = decoder instanceof Inflate ? STEP_BYTES.deflate : STEP_BYTES.zstd;
    for (let at = 0; at < bytes.length; at += step) yield* push(bytes.subarray(at, at + step), false);
  }
  yield* push(new Uint8Array(), true);
}

/** The field's value, which ends before the first line that does not start with a blank. */
function* fieldText(source: ByteSource): Generator<string> {
  let tail = '\n';
  let inField = false;
  for (const chunk of decodeChunks(source)) {
    let text = tail + chunk;
    if (!inField) {
      const match = FIELD.exec(text);
      tail = text.slice(-32);
      if (!match) continue;
      inField = true;
      text = text.slice(match.index + match[0].length - 1);
    }
    const end = text.search(/\n[^ \r\n]/);
    yield end < 0 ? text : text.slice(0, end + 1);
    if (end >= 0) return;
    tail = text.endsWith('\n') ? '\n' : '';
  }
}

/** Each line is encoded on its own, with its own padding, and may be megabytes long. */
function* decodeLines(pieces: Iterable<string>): Generator<Uint8Array> {
  let open = '';
  for (const piece of pieces) {
    const lines = (open + piece.replace(/[ \r]/g, '')).split('\n');
    const last = lines.pop() ?? '';
    const whole = last.length - (last.length % 4);
    open = last.slice(whole);
    for (const line of [...lines, last.slice(0, whole)]) if (line) yield Buffer.from(line, 'base64');
  }
}
