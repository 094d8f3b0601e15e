const EMPTY = 0;

/** A `Map` would box each key, and finding one would take it three trips to memory. */
export class FingerprintMap<Value> {
  size = 0;
  private keys = new Float64Array(64);
  private values = new Array<Value | undefined>(64);

  get(fingerprint: number): Value | undefined {
    return this.values[this.slotOf(fingerprint + 1)];
  }

  set(fingerprint: number, value: Value): void {
    if (2 * this.size >= this.keys.length) this.grow();
    const slot = this.slotOf(fingerprint + 1);
    if (this.keys[slot] === EMPTY) this.size++;
    this.keys[slot] = fingerprint + 1;
    this.values[slot] = value;
  }

  private slotOf(key: number): number {
    const { keys } = this;
    const mask = keys.length - 1;
    let slot = key & mask;
    while (keys[slot] !== key && keys[slot] !== EMPTY) slot = (slot + 1) & mask;
    return slot;
  }

  private grow(): void {
    const { keys, values } = this;
    this.keys = new Float64Array(2 * keys.length);
    this.values = new Array<Value | undefined>(2 * keys.length);
    keys.forEach((key, old) => {
      if (key === EMPTY) return;
      const slot = this.slotOf(key);
      this.keys[slot] = key;
      this.values[slot] = values[old];
    });
  }
}
