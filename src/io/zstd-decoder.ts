import { Decompress } from 'fzstd';
import { FormatError } from './errors';
import { limitOfBytes, LIMITS } from './limits';

/** A second or two of moving bytes. */
const FREE_WORK = 2 ** 33;

/** fzstd moves its whole window after each block, so tiny blocks under a large window would take hours. */
export function zstdDecoder(write: (chunk: Uint8Array) => void): Decompress {
  let workLeft = FREE_WORK;
  const decoder: Decompress = new Decompress((chunk) => {
    const windowBytes = (decoder as unknown as { s?: { w?: Uint8Array } }).s?.w?.length ?? 0;
    // A window's size may have a fraction that nearly doubles it.
    checkZstdWindow(windowBytes / 2);
    if (windowBytes > 0 && chunk.length > windowBytes)
      throw new FormatError('a block is larger than its window');
    workLeft += chunk.length * LIMITS.zstdWork - windowBytes;
    if (workLeft < 0) {
      throw new FormatError(
        `its window is more than the limit of ${LIMITS.zstdWork} times the size of its blocks`,
      );
    }
    write(chunk);
  });
  return decoder;
}

export function checkZstdWindow(bytes: number): void {
  if (bytes > LIMITS.zstdWindowBytes)
    throw new FormatError(`its window is larger than ${limitOfBytes(LIMITS.zstdWindowBytes)}`);
}
