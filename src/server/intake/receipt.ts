// The JSON reply to an upload. Anyone may upload, so it tells nothing of the stack or the triage but the fix.
import { setTimeout } from 'node:timers/promises';
import type { ApiReceipt } from '../../model/server-api';
import { isVersion, shouldHaveFix } from '../../triage/versions';
import { BucketView } from '../buckets/bucket-view';
import type { Services } from '../services';
import type { Accepted } from './report-store';

const LONGEST_WAIT_MS = 10_000;
const RECEIVED = 'The crash report was received.';

export async function receiptFor(services: Services, accepted: Accepted): Promise<ApiReceipt> {
  const { id, isRepeat } = accepted;
  const receipt = {
    id,
    message: RECEIVED,
    already_received: isRepeat,
    state: 'queued' as const,
    bucket_id: null,
    fixed_in: null,
    frequency: 1,
  };
  try {
    return { ...receipt, ...(await outcomeOf(services, id)) };
  } catch {
    // The report is safe, and the client must not think otherwise.
    return receipt;
  }
}

async function outcomeOf({ storage, state, stopping }: Services, id: string): Promise<Partial<ApiReceipt>> {
  const query = storage.database.queries
    .selectFrom('reports')
    .leftJoin('crashes', 'crashes.report_id', 'reports.id')
    .select(['state', 'reason', 'version', 'number'])
    .where('id', '=', id);
  const deadline = performance.now() + LONGEST_WAIT_MS;
  let report = await query.executeTakeFirstOrThrow();
  // Any of the servers may be the one that processes it.
  for (
    let pause = 10;
    report.state === 'queued' && performance.now() < deadline;
    pause = Math.min(2 * pause, 250)
  ) {
    await setTimeout(pause, undefined, { signal: stopping });
    report = await query.executeTakeFirstOrThrow();
  }
  const { version, reason, number } = report;
  if (report.state === 'refused') return { state: report.state, message: reason ?? RECEIVED };
  if (report.state === 'set-aside')
    return { state: report.state, message: `The report was received, but cannot be read: ${reason}.` };
  await state.refreshGroups('signature');
  const group = state.groupOf(state.index.homes[number ?? 0], 'signature');
  if (!group) return {};
  const view = new BucketView(state, { grouping: 'signature', filter: {} });
  const { id: bucketId, count, triage, regressedIn } = view.bucket(view.listed(group));
  const fix = triage.status === 'fix-shipped' && regressedIn === undefined ? triage.fixedIn : undefined;
  const isLater = fix && version && isVersion(fix) && isVersion(version) && !shouldHaveFix(version, fix);
  return {
    state: report.state,
    bucket_id: bucketId,
    frequency: count,
    ...(isLater && { fixed_in: fix, message: `This crash is fixed in version ${fix}.` }),
  };
}
