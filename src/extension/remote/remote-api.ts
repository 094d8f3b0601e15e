import type { RemoteAccess } from '../../feeds/remote/access';
import type { ApiReceipt } from '../../model/server-api';

/** What the extension host asks of a service outside of any feed. */
export interface RemoteApi {
  /** Resolves with why the source cannot be used, if it cannot. */
  check(access: RemoteAccess): { failure?: { message: string; blame: 'token' | 'source' } };
  sendCrash(access: RemoteAccess, path: string): ApiReceipt;
}
