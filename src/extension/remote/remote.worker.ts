import { openRemoteFeed } from '../../feeds/open-remote-feed';
import { isRemoteError } from '../../feeds/remote/remote-error';
import { sendCrash } from '../../feeds/team-server/connection';
import { messageOf } from '../../io/errors';
import { serveInWorker } from '../workers/serve-in-worker';
import type { RemoteApi } from './remote-api';

serveInWorker<RemoteApi>({
  check: (access) =>
    openRemoteFeed(access, { frameRules: [], signatureDepth: 1 })
      .check()
      .then(
        () => ({}),
        (error: unknown) => ({
          failure: {
            message: messageOf(error),
            blame: isRemoteError(error, 'token', 'forbidden') ? 'token' : 'source',
          },
        }),
      ),
  sendCrash,
});
