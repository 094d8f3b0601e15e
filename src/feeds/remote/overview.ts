import { messageOf } from '../../io/errors';
import type { RemoteSource } from '../../model/remote-source';
import type { FeedProblem, Overview } from '../feed';
import { sourceId } from './access';
import type { RemoteClient } from './remote-client';
import { isRemoteError } from './remote-error';

const EMPTY: Overview = {
  crashes: 0,
  openBuckets: 0,
  closedBuckets: 0,
  days: [],
  versions: [],
  platforms: [],
  choices: { version: [], product: [], os: [] },
  skipped: [],
  skippedCount: 0,
  notes: [],
  problems: [],
};

/** A failure becomes a problem with a remedy, so that the other sources are still shown. */
export async function overviewFrom(
  source: RemoteSource,
  client: RemoteClient,
  load: () => Promise<Partial<Overview>>,
): Promise<Overview> {
  try {
    return { ...EMPTY, ...(await load()), stale: client.stale };
  } catch (error) {
    const remedy: FeedProblem['remedy'] = isRemoteError(error, 'token', 'forbidden')
      ? { label: 'Enter token…', icon: 'key', command: 'enterRemoteToken' }
      : { label: 'Disconnect…', icon: 'debug-disconnect', command: 'disconnectRemote' };
    return {
      ...EMPTY,
      problems: [{ kind: 'source', path: sourceId(source), message: messageOf(error), remedy }],
    };
  }
}
