// macOS's extended attributes, where Crashpad keeps the state of its reports.
import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { ByteReader } from './byte-reader';
import { hasMagic } from './byte-source';

const ATTRIBUTES_OFFSET = 84;
const FIRST_ENTRY_OFFSET = 120;
const ENTRY_BYTES = 11;

export type Attributes = ReadonlyMap<string, string>;

/** Node has no call for them, so this asks the system's tool. Empty on other systems. */
export async function readExtendedAttributes(path: string): Promise<Attributes> {
  if (process.platform !== 'darwin') return new Map();
  const listing = await promisify(execFile)('/usr/bin/xattr', ['-l', resolve(path)], { timeout: 5000 }).catch(
    () => undefined,
  );
  const lines = (listing?.stdout ?? '').matchAll(/^([\w.]+): (.*)$/gm);
  return new Map(Array.from(lines, ([, name = '', value = '']) => [name, value]));
}

/** From the `._NAME` file in which macOS carries them into archives and onto other file systems. */
export function parseAppleDouble(bytes: Uint8Array): Attributes {
  const attributes = new Map<string, string>();
  if (!hasMagic(bytes, 'ATTR', ATTRIBUTES_OFFSET)) return attributes;
  const reader = new ByteReader(bytes, 'the list of attributes', FIRST_ENTRY_OFFSET - 4);
  for (let left = reader.u32BigEndian() & 0xffff; left > 0 && reader.remaining >= ENTRY_BYTES; left--) {
    const [offset, length] = [reader.u32BigEndian(), reader.u32BigEndian()];
    const name = reader.fixedString(reader.skip(2).u8());
    attributes.set(name, Buffer.from(bytes.subarray(offset, offset + Math.min(length, 1024))).toString());
    reader.seek(Math.ceil(reader.position / 4) * 4);
  }
  return attributes;
}
