import crypto from 'node:crypto';

/** Node has the one-call form, which makes no object, from 20.12 on. */
function sha256(text: string): string {
  return (
    (crypto as Partial<typeof crypto>).hash?.('sha256', text, 'binary') ??
    crypto.createHash('sha256').update(text).digest('binary')
  );
}

/** 16 hex digits that identify `text`. Stored ids depend on it, so it must never change. */
export function shortHash(text: string): string {
  // A slice of the whole digest's text would keep all of it in memory.
  return Buffer.from(sha256(text), 'binary').toString('hex', 0, 8);
}

/** A fast 53-bit hash for short texts. It is not for ids that are stored. */
export function numberHash(text: string): number {
  let low = 0x811c9dc5;
  let high = 0x1b873593;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    low = Math.imul(low ^ code, 0x01000193);
    high = Math.imul(high ^ code, 0x5bd1e995);
    high ^= high >>> 15;
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

/** Lower-case hex. */
export function digestOf(algorithm: 'md5' | 'sha1' | 'sha256', bytes: Uint8Array): string {
  return crypto.createHash(algorithm).update(bytes).digest('hex');
}
