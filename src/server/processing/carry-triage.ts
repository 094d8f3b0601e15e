// When a crash gets another signature, as with late symbols, what the team knew of it goes along.
import type { CrashStack, Signer } from '../../triage/signature';
import { entryFor } from '../../triage/store/triage-edits';
import { emptyTriageFile, type TriageEntry } from '../../triage/store/triage-file';
import { readTriage, writeTriageChanges } from '../buckets/triage-rows';
import type { Queries } from '../storage/database';

/** `from` and `to` are numbers of signatures. */
export async function carryTriage(
  tx: Queries,
  revision: number,
  signer: Signer,
  from: number,
  to: number,
): Promise<void> {
  const signatures = tx.selectFrom('signatures').select(['id', 'top_frame_id', 'stack']);
  const old = await signatures.where('number', '=', from).executeTakeFirstOrThrow();
  const now = await signatures.where('number', '=', to).executeTakeFirstOrThrow();
  const moves = [
    ['signature', old.id, now.id],
    ['top-frame', old.top_frame_id, now.top_frame_id],
  ] as const;
  for (const [grouping, fromId, toId] of moves) {
    if (fromId === toId || !(await isFirstCarry(tx, fromId, toId))) continue;
    const before = emptyTriageFile();
    await readTriage(tx, before, 0);
    const file = structuredClone(before);
    const stack = JSON.parse(now.stack) as CrashStack;
    const target = entryFor(file, { keys: { id: toId }, grouping, stack, signature: signer.sign(stack) });
    inherit(target, file.buckets[fromId], toId);
    for (const [id, entry] of Object.entries(file.buckets)) {
      if (entry.mergedInto === fromId) entry.mergedInto = id === toId ? undefined : toId;
    }
    await writeTriageChanges(tx, revision, before, file);
  }
}

/** Only once for each pair, so that the next crash to move does not undo what someone has changed since. */
async function isFirstCarry(tx: Queries, fromId: string, toId: string): Promise<boolean> {
  const entry = tx.selectFrom('triage').select('id').where('kind', '=', 'buckets').where('id', '=', fromId);
  if (!(await entry.executeTakeFirst())) return false;
  const inserted = await tx
    .insertInto('regroupings')
    .values({ from_id: fromId, to_id: toId })
    .onConflict((conflict) => conflict.doNothing())
    .returning('to_id')
    .executeTakeFirst();
  return inserted !== undefined;
}

/** What the target already says is kept. */
function inherit(target: TriageEntry, source: TriageEntry | undefined, targetId: string): void {
  if (!source) return;
  const { status, fixedIn, reason, assignee, hypothesis, issues, mergedInto } = source;
  if (status && (target.status ?? 'new') === 'new') Object.assign(target, { status, fixedIn, reason });
  target.assignee ??= assignee;
  target.hypothesis ??= hypothesis;
  if (mergedInto !== targetId) target.mergedInto ??= mergedInto;
  if (issues?.length) target.issues = [...new Set([...(target.issues ?? []), ...issues])];
}
