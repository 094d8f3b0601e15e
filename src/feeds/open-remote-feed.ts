// The feed of a team server, a Sentry project or a product in Socorro.
import type { GroupingRules } from '../triage/signature';
import type { BucketFeed } from './feed';
import type { RemoteAccess } from './remote/access';
import { SentryFeed } from './sentry/sentry-feed';
import { SocorroFeed } from './socorro/socorro-feed';
import { TeamServerFeed } from './team-server/team-server-feed';

interface RemoteFeed extends BucketFeed {
  /** Asks the service itself, never what was kept, whether the source exists and the token works. */
  check(): Promise<void>;
}

export function openRemoteFeed({ source, ...access }: RemoteAccess, rules: GroupingRules): RemoteFeed {
  switch (source.kind) {
    case 'team-server':
      return new TeamServerFeed({ ...access, source });
    case 'sentry':
      return new SentryFeed({ ...access, source }, rules);
    case 'socorro':
      return new SocorroFeed({ ...access, source }, rules);
  }
}
