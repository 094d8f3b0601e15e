/** A map that forgets its least recently used values once their weights add up to more than `budget`. */
export class RecentlyUsed<Key, Value> {
  private readonly values = new Map<Key, Value>();
  private weight = 0;

  constructor(
    private readonly budget: number,
    private readonly weigh: (value: Value) => number = () => 1,
  ) {}

  /** The value under `key`, made if need be. The newest value is kept whatever it weighs. */
  obtain(key: Key, make: () => Value): Value {
    const known = this.values.get(key);
    const value = known ?? make();
    if (known === undefined) this.weight += this.weigh(value);
    this.values.delete(key);
    this.values.set(key, value);
    if (this.weight <= this.budget) return value;
    for (const [oldKey, old] of this.values) {
      if (this.weight <= this.budget || oldKey === key) break;
      this.values.delete(oldKey);
      this.weight -= this.weigh(old);
    }
    return value;
  }
}
