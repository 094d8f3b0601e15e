import { createHash } from 'node:crypto';

/** Lower-case hex. */
export function digestOf(algorithm: 'md5' | 'sha1' | 'sha256', bytes: Uint8Array): string {
  return createHash(algorithm).update(bytes).digest('hex');
}
