import { isClosed, type Bucket } from '../../model/bucket';
import { isoText } from '../wording';

/** A bucket as scripts see it. The names are a contract; what is not known is null. */
export function bucketToJson(bucket: Bucket): Record<string, unknown> {
  const { triage } = bucket;
  return {
    id: bucket.id,
    title: bucket.title,
    count: bucket.count,
    users: bucket.users ?? null,
    first_seen: isoText(bucket.firstSeen) ?? null,
    last_seen: isoText(bucket.lastSeen) ?? null,
    first_version: bucket.firstVersion ?? null,
    last_version: bucket.lastVersion ?? null,
    trend: bucket.trend ?? null,
    spike: bucket.spike ?? null,
    regressed_in: bucket.regressedIn ?? null,
    error: bucket.error ?? null,
    file: bucket.location?.file ?? null,
    line: bucket.location?.line ?? null,
    status: triage.status,
    fixed_in: triage.fixedIn ?? null,
    reason: triage.reason ?? null,
    assignee: triage.assignee ?? null,
    hypothesis: triage.hypothesis ?? null,
    closed: isClosed(bucket),
    issues: bucket.issues.map(({ link, title = null, state = null }) => ({ link, title, state })),
  };
}
