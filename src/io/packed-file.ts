// Files that are one other file, compressed: a cabinet, gzip or zstd.
import { hasMagic } from './byte-source';

import { CABINET_MAGIC, readCabinet } from './cabinet';
import { FormatError, InputError } from './errors';
import { openFile } from './file-source';
import { packingOf, unpack } from './unpack';

const PIECE_BYTES = 1024 * 1024;

export function isPacked(head: Uint8Array): boolean {
  return hasMagic(head, CABINET_MAGIC) || packingOf(head) !== undefined;
}

/** The content of a file that `isPacked`, in pieces. Any damage is a FormatError. */
export async function* unpackFile(path: string, signal?: AbortSignal): AsyncGenerator<Uint8Array, void> {
  const file = openFile(path);
  let content;
  try {
    const packing = packingOf(file.read(0, 4));
    if (!packing) return yield* readCabinet(file);
    content = await unpack(file, packing, { signal });
    if (content.damage) throw new FormatError('its compressed data is cut off or altered');
    for (let offset = 0; offset < content.size; offset += PIECE_BYTES)
      yield content.read(offset, PIECE_BYTES);
  } catch (error) {
    throw error instanceof InputError && error.kind === 'damaged' ? new FormatError(error.reason) : error;
  } finally {
    content?.close();
    file.close();
  }
}
