import type { ApiBucket } from '../../model/server-api';

const FIELD_NAMES = {
  status: 'status',
  fixed_in: 'version of the fix',
  reason: 'reason',
  assignee: 'assignee',
  hypothesis: 'hypothesis',
} as const;

type FieldName = keyof typeof FIELD_NAMES;

/** Says what `change` would overwrite of that which has happened to a bucket since it was `seen`. */
export function clashOf(
  seen: ApiBucket,
  current: ApiBucket,
  change: Partial<Record<FieldName, string>>,
): string | undefined {
  for (const field of Object.keys(FIELD_NAMES) as FieldName[]) {
    const [mine, theirs] = [change[field], current[field] ?? ''];
    if (mine === undefined || mine === theirs || current[field] === seen[field]) continue;
    const happened = theirs
      ? `set the ${FIELD_NAMES[field]} to "${theirs}"`
      : `cleared the ${FIELD_NAMES[field]}`;
    return `Someone else has just ${happened}, so "${mine}" was not saved. Enter it again to replace theirs.`;
  }
  return undefined;
}
