import type { Bucket, Grouping } from '../model/bucket';
import { RECENT, startOfDay } from './trend';

export interface Alert {
  kind: 'new' | 'spike' | 'regression';
  /** The same for the same event, so that it is announced once. */
  key: string;
  grouping: Grouping;
  bucketId: string;
  title: string;
  /** What happened, to follow the title: "crashed again in 2.1, after its fix in 2.0". */
  text: string;
}

/** The alerts that hold for buckets whose latest crash was at `end`, the most urgent kind first. */
export function alertsOf(buckets: readonly Bucket[], grouping: Grouping, end: number | undefined): Alert[] {
  const alerts: Record<Alert['kind'], Alert[]> = { regression: [], spike: [], new: [] };
  for (const { id, title, triage, regressedIn, spike, firstSeen } of buckets) {
    const add = (kind: Alert['kind'], event: string | number, text: string): void =>
      void alerts[kind].push({ kind, key: `${kind}:${id}:${event}`, grouping, bucketId: id, title, text });
    if (triage.status === 'wont-fix') continue;
    if (regressedIn !== undefined) {
      add(
        'regression',
        triage.fixedIn ?? '',
        `crashed in ${regressedIn}, after its fix in ${triage.fixedIn}`,
      );
    }
    if (spike !== undefined && end !== undefined) {
      add('spike', startOfDay(end), `crashed ${spike} times in a day, far above its usual rate`);
    }
    if (firstSeen === undefined || end === undefined || firstSeen > end - RECENT) add('new', '', 'is new');
  }
  return Object.values(alerts).flat();
}
