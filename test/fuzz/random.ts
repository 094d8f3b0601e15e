/** A xorshift generator, so that one seed always gives the same inputs. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  }

  below(bound: number) {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return Math.floor(((this.state >>> 0) / 2 ** 32) * bound);
  }

  /** From 1 to `most`, with each order of magnitude as likely as the next. */
  scale(most: number) {
    return Math.floor((most + 1) ** (this.below(1000) / 1000));
  }

  pick<Item>(items: ArrayLike<Item>) {
    return items[this.below(items.length)];
  }
}
