import { digestOf } from '../../io/hash';
import type { SourceChecksum } from '../../model/source-build';

const [LF, CR] = [0x0a, 0x0d];
const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];

/** Whether `bytes` are the file that was built, in the same or the other OS's line endings. */
export function hasChecksum(bytes: Uint8Array, { algorithm, digest }: SourceChecksum): boolean {
  const fits = (content: Uint8Array): boolean => digestOf(algorithm, content) === digest;
  if (fits(bytes)) return true;
  // Some versions of Clang leave a byte-order mark out of the sum.
  const hasMark = BYTE_ORDER_MARK.every((byte, at) => bytes[at] === byte);
  return (hasMark ? [bytes, bytes.subarray(BYTE_ORDER_MARK.length)] : [bytes]).some(
    (content) => fits(withLineEnd(content, [LF])) || fits(withLineEnd(content, [CR, LF])),
  );
}

function withLineEnd(bytes: Uint8Array, lineEnd: number[]): Uint8Array {
  const result = new Uint8Array(bytes.length * lineEnd.length);
  let [from, size] = [0, 0];
  const append = (part: ArrayLike<number>): void => {
    result.set(part, size);
    size += part.length;
  };
  for (let end; (end = bytes.indexOf(LF, from)) >= 0; from = end + 1) {
    append(bytes.subarray(from, end > from && bytes[end - 1] === CR ? end - 1 : end));
    append(lineEnd);
  }
  append(bytes.subarray(from));
  return result.subarray(0, size);
}
