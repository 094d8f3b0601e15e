// What the editor does with a team server apart from reading its buckets.
import * as v from 'valibot';
import { withFile } from '../../io/file-source';
import { streamOfFile } from '../../io/private-folder';
import { baseName } from '../../model/paths';
import * as api from '../../model/server-api';
import { hostOf, type RemoteAccess } from '../remote/access';
import { queryText } from '../remote/parameters';
import { RemoteClient } from '../remote/remote-client';
import { isRemoteError, RemoteError } from '../remote/remote-error';
import { bearer } from '../remote/requests';

/** The server answers only once it has processed the crash, or has given up waiting for that. */
const UPLOAD_TIMEOUT_MS = 120_000;

export function teamServerClient(access: RemoteAccess): RemoteClient {
  return new RemoteClient(access, { root: api.API_ROOT, authorization: bearer, needsToken: true });
}

export async function tokenScope(client: RemoteClient, access: RemoteAccess): Promise<api.TokenScope> {
  const Session = v.pick(api.SessionSchema, ['token']);
  const session = await client.call(Session, '/session').catch((error: unknown) => {
    if (!isRemoteError(error, 'missing')) throw error;
    throw new RemoteError('missing', `${access.source.url} is not the address of a Crashscene server.`);
  });
  return session.token.scope;
}

/** Sends a dump, a core, a bundle or a log as it is. */
export async function sendCrash(access: RemoteAccess, path: string): Promise<api.ApiReceipt> {
  const size = withFile(path, (file) => file.size);
  const client = teamServerClient(access);
  // A refusal in the middle of a large upload would arrive as a cut connection.
  if ((await tokenScope(client, access)) !== 'write') throw readOnlyError(access);
  return client.call(api.ReceiptSchema, `/crashes${queryText({ name: baseName(path) })}`, {
    method: 'POST',
    headers: { 'content-type': 'application/octet-stream', 'content-length': String(size) },
    body: () => streamOfFile(path),
    timeoutMs: UPLOAD_TIMEOUT_MS,
  });
}

export function readOnlyError({ source }: RemoteAccess): RemoteError {
  return new RemoteError(
    'forbidden',
    `Your token for ${hostOf(source)} may only read. Get one that may write, and run "Enter Token for Server".`,
  );
}
