// The team's crashes and triage as one server sees them, and the groups that the editor's rules make of them.
import type { Repository } from '../../github/repository';
import { RecentlyUsed } from '../../io/recently-used';
import type { Bucket, Grouping } from '../../model/bucket';
import type { Signer } from '../../triage/signature';
import { TriageBook } from '../../triage/store/triage-book';
import { emptyTriageFile } from '../../triage/store/triage-file';
import { Batcher } from '../storage/batcher';
import type { Database } from '../storage/database';
import { CrashIndex } from './crash-index';
import { Groupings, type Group, type Groups } from './groupings';
import type { Tally } from './selection';
import type { SignatureCrashes } from './signature-crashes';
import { latestTriageRevision, readTriage, writeTriageChanges } from './triage-rows';

const REMEMBERED_QUERIES = 8;

/** A bucket's counts under one query, good until its members change. */
export interface KeptTally extends Tally {
  revision: number;
  size: number;
  trend?: { end: number; value: Pick<Bucket, 'trend' | 'spike'> };
}

export class TeamState {
  readonly index: CrashIndex;
  book: TriageBook;
  /** By query, then by bucket. */
  readonly tallies = new RecentlyUsed<string, Map<string, KeptTally>>(REMEMBERED_QUERIES);
  private triageRevision = 0;
  private readonly entryRevisions = new Map<string, number>();
  private readonly groupings: Groupings;
  private readonly refreshes = new Batcher<void, void>(() => this.catchUp());

  constructor(
    private readonly database: Database,
    readonly signer: Signer,
    private readonly repository: Repository | undefined,
  ) {
    this.index = new CrashIndex(database.queries, signer);
    this.book = new TriageBook(emptyTriageFile(), signer, repository);
    this.groupings = new Groupings(this.index, signer, this.book);
  }

  /** Afterwards it shows all that any server had committed before the call. */
  refresh(): Promise<void> {
    return this.refreshes.add();
  }

  /** Also brings `groups` up to date. Of very many, the newest may wait some seconds, unless they are `wanted`. */
  async refreshGroups(grouping: Grouping, wanted: (string | undefined)[] = []): Promise<void> {
    await this.refresh();
    await this.groupings.update(grouping, wanted);
  }

  groups(grouping: Grouping): Groups {
    return this.groupings.latest(grouping);
  }

  groupOf(home: SignatureCrashes | undefined, grouping: Grouping): Group | undefined {
    return home && (this.groups(grouping).byMember.get(home) ?? this.groupings.alone(home, grouping));
  }

  /** The last change to any entry that the bucket's triage may come from. */
  revisionOf({ keys: { id, parts, aliases } }: Group): number {
    return [id, ...parts, ...aliases].reduce(
      (last, key) => Math.max(last, this.entryRevisions.get(key) ?? 0),
      0,
    );
  }

  /** Runs `edit` on a copy of the latest triage and saves the result. It runs again if another change came first. */
  async editTriage(edit: (book: TriageBook) => void): Promise<void> {
    for (let isSaved = false; !isSaved;) {
      await this.refresh();
      const { book, triageRevision } = this;
      const draft = new TriageBook(structuredClone(book.file), this.signer, this.repository);
      edit(draft);
      isSaved = await this.database.change(async (tx, revision) => {
        if ((await latestTriageRevision(tx)) !== triageRevision) return false;
        await writeTriageChanges(tx, revision, book.file, draft.file);
        return true;
      });
    }
    await this.refresh();
  }

  private async catchUp(): Promise<void> {
    const { queries } = this.database;
    const { revision } = await queries.selectFrom('clock').selectAll().executeTakeFirstOrThrow();
    if (revision === this.index.revision) return;
    if ((await latestTriageRevision(queries)) > this.triageRevision) await this.readBook();
    await this.index.catchUp(revision);
  }

  private async readBook(): Promise<void> {
    const { file: old } = this.book;
    const file = { ...old, buckets: { ...old.buckets }, issues: { ...old.issues } };
    for (const { kind, id, revision } of await readTriage(this.database.queries, file, this.triageRevision)) {
      if (kind === 'buckets') this.entryRevisions.set(id, revision);
      this.triageRevision = Math.max(this.triageRevision, revision);
    }
    this.book = new TriageBook(file, this.signer, this.repository);
    this.groupings.book = this.book;
  }
}
