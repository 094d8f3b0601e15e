// Numbers that stand for a long text and for its parts, so that a repeat is known without keeping or hashing strings.

/** Differs in each process, so that no file can be made to collide. */
const SEEDS = crypto.getRandomValues(new Int32Array(4));
const encoder = new TextEncoder();

export class Fingerprints {
  private bytes = new Uint8Array();
  private view = new DataView(this.bytes.buffer);
  private text = '';
  /** Whether each character of `text` is the byte at its own offset. */
  private isAligned = false;

  /** Also makes `text` the one that `ofPart` reads. */
  of(text: string): number {
    const length = this.encode(text);
    this.text = text;
    this.isAligned = length === text.length;
    return hashOf(this.view, 0, length);
  }

  ofPart(start: number, end: number): number {
    if (this.isAligned) return hashOf(this.view, start, end);
    return hashOf(this.view, 0, this.encode(this.text.slice(start, end)));
  }

  private encode(text: string): number {
    if (this.bytes.length < 3 * text.length) {
      this.bytes = new Uint8Array(4 * text.length);
      this.view = new DataView(this.bytes.buffer);
    }
    return encoder.encodeInto(text, this.bytes).written;
  }
}

/** 53 bits. Four lanes keep the processor busy, and each feeds the next, so that no difference stays in one. */
function hashOf(view: DataView, start: number, end: number): number {
  let a = (SEEDS[0] ?? 0) ^ (end - start);
  let b = SEEDS[1] ?? 0;
  let c = SEEDS[2] ?? 0;
  let d = SEEDS[3] ?? 0;
  let at = start;
  for (; at + 16 <= end; at += 16) {
    const first = stir(a ^ view.getInt32(at, true));
    const second = stir(b ^ view.getInt32(at + 4, true));
    const third = stir(c ^ view.getInt32(at + 8, true));
    d = stir(d ^ view.getInt32(at + 12, true));
    a = (first + d) | 0;
    b = (second + a) | 0;
    c = (third + b) | 0;
    d = (d + c) | 0;
  }
  for (; at < end; at++) {
    a = stir(a ^ view.getUint8(at));
    b = (b + a) | 0;
  }
  const low = stir(stir(stir(stir(a) ^ b) ^ c) ^ d);
  const high = stir(stir(stir(stir(d) + c) + b) + a);
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

function stir(word: number): number {
  const product = Math.imul(word, 0x9e3779b1);
  return product ^ (product >>> 15);
}
