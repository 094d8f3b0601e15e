import { lastAtMost } from '../../io/sorted';

/** Function starts by RVA, whose names are read only when asked for. */
export class NameList {
  private readonly starts: Uint32Array;

  /** A start whose name is undefined still ends the function before it. A complete list has every function. */
  constructor(
    private readonly names: ReadonlyMap<number, () => string | undefined>,
    readonly isComplete = false,
  ) {
    this.starts = Uint32Array.from(names.keys()).sort();
  }

  startBefore(rva: number): number | undefined {
    return this.starts[lastAtMost(this.starts, rva)];
  }

  nameAt(start: number): string | undefined {
    return this.names.get(start)?.();
  }
}
