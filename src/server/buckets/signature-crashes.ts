import type { CrashRecord, SignedStack } from '../../triage/grouping/crash-record';
import type { SignatureGroup } from '../../triage/grouping/groups';
import type { Signature } from '../../triage/signature';

/** A crash takes this many numbers of `cells`: its own number, its time, its traits and its user. */
export const CELLS_PER_CRASH = 4;
export const TIME = 1;
export const TRAITS = 2;
export const USER = 3;

/** The crashes of one signature, packed into a plain array of numbers. */
export class SignatureCrashes implements SignatureGroup {
  readonly cells: number[] = [];
  /** Grouping reads these of local crashes. Here they stay empty. */
  readonly records: CrashRecord[] = [];
  readonly links: string[] = [];
  /** The revision in which a crash last came or went. */
  revision = 0;
  lastNumber = 0;
  private searched?: { stack: SignedStack; text: string };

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

  /** Whether the latest stack has `word`, which is in lower case and has no blank. */
  mentions(word: string): boolean {
    const { stack } = this;
    if (this.searched?.stack !== stack) {
      const fields = new Set(stack.frames.flatMap((frame) => [frame.function, frame.file, frame.module]));
      this.searched = { stack, text: [stack.error, ...fields].join('\n').toLowerCase() };
    }
    return this.searched.text.includes(word);
  }

  /** The traits of the crashes that have this time. */
  traitsAt(time: number): number[] {
    const { cells } = this;
    const traits: number[] = [];
    for (let at = 0; at < cells.length; at += CELLS_PER_CRASH) {
      if (cells[at + TIME] === time) traits.push(cells[at + TRAITS] ?? 0);
    }
    return traits;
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
