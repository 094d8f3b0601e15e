import type { ProcessMemory } from '../../model/memory';
import type { Storage, Unavailable } from '../variables';

export const unavailable = (reason: Unavailable): Storage => ({ kind: 'unavailable', reason });

/** Compilers take apart only small objects. What lies beyond counts as lost. */
const MOST_BITS = 8 * 64 * 1024;

/** A value whose parts lie in different places. */
export class Pieces {
  private readonly bits: (number | undefined)[] = [];
  private lack: Unavailable | undefined;

  constructor(private readonly memory: ProcessMemory) {}

  /** `size` and `offset` count bits. */
  add(place: Storage, size: number, offset: number): true {
    const count = Math.min(size, MOST_BITS - this.bits.length);
    const bytes = this.bytesOf(place, Math.ceil(Math.min(offset + count, MOST_BITS) / 8));
    for (let index = 0; index < count; index++) {
      const byte = bytes[Math.floor((offset + index) / 8)];
      this.bits.push(byte === undefined ? undefined : (byte >> ((offset + index) % 8)) & 1);
    }
    return true;
  }

  /** Undefined if there were no pieces. */
  joined(): Storage | undefined {
    if (this.bits.length === 0) return undefined;
    const bytes = Array.from({ length: Math.floor(this.bits.length / 8) }, (_, index) =>
      this.bits
        .slice(8 * index, 8 * index + 8)
        .reduceRight(
          (byte, bit) => (byte === undefined || bit === undefined ? undefined : 2 * byte + bit),
          0,
        ),
    );
    return bytes.some((byte) => byte !== undefined)
      ? { kind: 'bytes', bytes }
      : unavailable(this.lack ?? 'optimised out');
  }

  private bytesOf(place: Storage, length: number): ArrayLike<number | undefined> {
    if (place.kind === 'bytes') return place.bytes;
    if (place.kind === 'unavailable') this.lack ??= place.reason;
    return place.kind === 'memory' ? this.memory.read(place.address, length) : [];
  }
}
