// The index's signatures in groups. They are sorted in slices of time, so that uploads are answered meanwhile.
import { runAtOnce, runPaced, type Steps } from '../../io/pace';
import type { Grouping } from '../../model/bucket';
import { bySize, groupCrashes, type CrashGroup } from '../../triage/grouping/groups';
import type { Signer } from '../../triage/signature';
import type { TriageBook } from '../../triage/store/triage-book';
import { Batcher } from '../storage/batcher';
import type { CrashIndex } from './crash-index';
import type { SignatureCrashes } from './signature-crashes';

/** Many signatures are grouped only so often that it fills a small share of the time. */
const FEW_SIGNATURES = 1000;
const REST_FACTOR = 40;
const LONGEST_REST_MS = 30_000;

/** A group, with the members as the index has them. */
export interface Group extends CrashGroup {
  members: SignatureCrashes[];
}

export interface Groups {
  byId: Map<string, Group>;
  byMember: Map<SignatureCrashes, Group>;
}

interface Made extends Groups {
  /** What they were made from. */
  shape: number;
  merges: string;
  restUntil: number;
}

export class Groupings {
  private readonly made = new Map<Grouping, Made>();
  private readonly runs = new Batcher(async (groupings: Grouping[]) => {
    for (const grouping of new Set(groupings)) {
      if (!this.isCurrent(grouping)) await runPaced(this.make(grouping));
    }
  });

  constructor(
    private readonly index: CrashIndex,
    private readonly signer: Signer,
    public book: TriageBook,
  ) {}

  async update(grouping: Grouping, wanted: (string | undefined)[]): Promise<void> {
    if (this.isCurrent(grouping)) return;
    const made = this.made.get(grouping);
    const mayRest =
      made?.merges === this.book.merges &&
      performance.now() < made.restUntil &&
      wanted.every((id = '') => made.byId.has(id));
    if (!mayRest) await this.runs.add(grouping);
  }

  /** After `update` this works only where a merge has come in between, which must never be missing. */
  latest(grouping: Grouping): Groups {
    const made = this.made.get(grouping);
    return made?.merges === this.book.merges ? made : runAtOnce(this.make(grouping));
  }

  /** For a signature that is newer than the groups. */
  alone(signature: SignatureCrashes, grouping: Grouping): Group | undefined {
    return runAtOnce(groupCrashes([signature], grouping, this.signer, this.book))[0] as Group | undefined;
  }

  private isCurrent(grouping: Grouping): boolean {
    const made = this.made.get(grouping);
    return made?.shape === this.index.shape && made.merges === this.book.merges;
  }

  private *make(grouping: Grouping): Steps<Made> {
    const { index, book } = this;
    const [start, shape] = [performance.now(), index.shape];
    const signatures = [...index.signatures.values()].filter(({ count }) => count > 0).sort(bySize);
    const made: Made = { byId: new Map(), byMember: new Map(), shape, merges: book.merges, restUntil: 0 };
    for (const group of (yield* groupCrashes(signatures, grouping, this.signer, book)) as Group[]) {
      made.byId.set(group.keys.id, group);
      for (const member of group.members) made.byMember.set(member, group);
      yield;
    }
    const end = performance.now();
    if (signatures.length > FEW_SIGNATURES)
      made.restUntil = Math.min(start + (end - start) * REST_FACTOR, end + LONGEST_REST_MS);
    this.made.set(grouping, made);
    return made;
  }
}
