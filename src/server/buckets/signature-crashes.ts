import type { CrashRecord, SignedStack } from '../../triage/grouping/crash-record';
import type { SignatureGroup } from '../../triage/grouping/groups';
import type { Signature } from '../../triage/signature';

/** A crash takes this many numbers of `cells`: its own number, its time, its traits and its user. */
export const CELLS_PER_CRASH = 4;

/** The crashes of one signature, packed into a plain array of numbers. */
export class SignatureCrashes implements SignatureGroup {
  readonly cells: number[] = [];
  readonly links: string[] = [];
  /** The revision in which a crash last came or went. */
  revision = 0;
  lastNumber = 0;

  /** `stack` is that of the latest crash, and `created` the revision of the first. */
  constructor(
    public stack: SignedStack,
    public stackTime: number,
    public created: number,
  ) {}

  get signature(): Signature {
    return this.stack.signature;
  }

  get count(): number {
    return this.cells.length / CELLS_PER_CRASH;
  }

  /** One record stands for all, since only the latest stack is kept. */
  get records(): CrashRecord[] {
    return [
      {
        stack: this.stack,
        traits: { input: '' },
        row: 1,
        time: this.stackTime,
        count: this.count,
        user: undefined,
      },
    ];
  }

  add(number: number, time: number, traits: number, user: number): void {
    this.cells.push(number, time, traits, user);
    this.lastNumber = Math.max(this.lastNumber, number);
  }

  remove(numbers: ReadonlySet<number>): void {
    const { cells } = this;
    let kept = 0;
    for (let at = 0; at < cells.length; at += CELLS_PER_CRASH) {
      if (numbers.has(cells[at] ?? 0)) continue;
      for (let cell = 0; cell < CELLS_PER_CRASH; cell++) cells[kept++] = cells[at + cell] ?? 0;
    }
    cells.length = kept;
  }
}
