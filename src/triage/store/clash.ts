import type { Triage, TriageChange } from '../../model/bucket';

const FIELD_NAMES: Record<keyof Triage, string> = {
  status: 'status',
  fixedIn: 'version of the fix',
  reason: 'reason',
  assignee: 'assignee',
  hypothesis: 'hypothesis',
};

/** Says what `change` would overwrite of that which has happened to a bucket's triage since it was `seen`. */
export function clashOf(seen: Triage, current: Triage, change: TriageChange): string | undefined {
  for (const field of Object.keys(FIELD_NAMES) as (keyof Triage)[]) {
    const [mine, theirs] = [change[field]?.trim(), current[field] ?? ''];
    if (mine === undefined || mine === theirs || theirs === (seen[field] ?? '')) continue;
    const happened = theirs
      ? `set the ${FIELD_NAMES[field]} to "${theirs}"`
      : `cleared the ${FIELD_NAMES[field]}`;
    return `Someone else has just ${happened}, so "${mine}" was not saved. Enter it again to replace theirs.`;
  }
  return undefined;
}
