// Tells whether a cached file is still what was stored. It is read only when its stamp is no longer the sealed one.
import fs from 'node:fs';
import { crc32Of } from './crc32';
import { withFile } from './file-source';
import { stampOf } from './file-stamp';
import { writeFileAtomically } from './files';
import { runAtOnce } from './pace';

/** A seal is its version, then these, each on a line. */
interface Seal {
  /** The size and the checksum. */
  content: string;
  stamp: string;
  /** The file that it was unpacked from, if any, and that file's stamp at the time. */
  originStamp: string;
  origin: string;
}

const VERSION = '1';

export interface Origin {
  path: string;
  stamp: string;
}

/** Throws an InputError. */
export function contentOf(path: string): string {
  return withFile(path, (file) => `${file.size} ${runAtOnce(crc32Of(file))}`);
}

/** Records that `path` now has `content`. */
export function writeSeal(sealPath: string, path: string, content: string, origin?: Origin): void {
  const stamp = stampOf(path, 'file') ?? '';
  store(sealPath, { content, stamp, originStamp: origin?.stamp ?? '', origin: origin?.path ?? '' });
}

export function checkSeal(sealPath: string, path: string): 'intact' | 'broken' | 'unsealed' {
  const seal = load(sealPath);
  const stamp = stampOf(path, 'file');
  if (!seal || stamp === undefined) return 'unsealed';
  // An origin that is gone has left this as the only copy.
  if (seal.origin && (stampOf(seal.origin, 'file') ?? seal.originStamp) !== seal.originStamp) return 'broken';
  if (stamp === seal.stamp) return 'intact';
  try {
    if (contentOf(path) !== seal.content) return 'broken';
  } catch {
    return 'unsealed';
  }
  // It was only copied or touched, as when CI restores a cache.
  store(sealPath, { ...seal, stamp });
  return 'intact';
}

function load(sealPath: string): Seal | undefined {
  try {
    const [version, content = '', stamp = '', originStamp = '', origin = '', end] = fs
      .readFileSync(sealPath, 'utf8')
      .split('\n');
    return version === VERSION && end !== undefined ? { content, stamp, originStamp, origin } : undefined;
  } catch {
    return undefined;
  }
}

function store(sealPath: string, { content, stamp, originStamp, origin }: Seal): void {
  try {
    writeFileAtomically(sealPath, [VERSION, content, stamp, originStamp, origin, ''].join('\n'), {
      durable: false,
    });
  } catch {
    // A read-only cache costs a check or a download.
  }
}
