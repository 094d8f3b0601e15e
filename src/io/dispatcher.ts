// Connections, direct or through a proxy, kept for reuse.
import type { Socket } from 'node:net';
import { unescape } from 'node:querystring';
import type { buildConnector, Dispatcher } from 'undici';
import { messageOf } from './errors';

const CONNECT_TIMEOUT_MS = 10_000;
const dispatchers = new Map<string | undefined, Dispatcher>();

type Route = Pick<Dispatcher.RequestOptions, 'origin' | 'path'> & {
  dispatcher: Dispatcher;
  headers: Record<string, string>;
};

export function basicAuthorization({ username, password }: URL): string | undefined {
  if (!username && !password) return undefined;
  return `Basic ${Buffer.from(unescape(`${username}:${password}`)).toString('base64')}`;
}

/** HTTPS is tunnelled. Plain HTTP is handed to the proxy, since most allow tunnels to port 443 only. */
export async function routeTo(url: URL, proxy: string | undefined): Promise<Route> {
  const path = url.pathname + url.search;
  if (proxy === undefined || url.protocol === 'https:') {
    return { dispatcher: await dispatcherFor(proxy), origin: url.origin, path, headers: {} };
  }
  return {
    dispatcher: await dispatcherFor(undefined),
    origin: new URL(proxy).origin,
    path: url.origin + path,
    headers: proxyHeaders(proxy, url.host),
  };
}

function proxyHeaders(proxy: string, host: string): Record<string, string> {
  const authorization = basicAuthorization(new URL(proxy));
  return authorization ? { host, 'proxy-authorization': authorization } : { host };
}

async function dispatcherFor(tunnelProxy: string | undefined): Promise<Dispatcher> {
  // Loading undici takes longer than analysing a small dump.
  const { Agent, buildConnector } = await import('undici');
  const connect = buildConnector({ timeout: CONNECT_TIMEOUT_MS });
  const dispatcher =
    dispatchers.get(tunnelProxy) ??
    new Agent({ connect: tunnelProxy ? tunnelled(tunnelProxy, connect) : connect });
  dispatchers.set(tunnelProxy, dispatcher);
  return dispatcher;
}

/** undici's own ProxyAgent reconnects without end to a proxy that hangs up. */
function tunnelled(proxy: string, connect: buildConnector.connector): buildConnector.connector {
  const open = async (target: string): Promise<Socket> => {
    const request = { origin: new URL(proxy).origin, path: target, headers: proxyHeaders(proxy, target) };
    const direct = await dispatcherFor(undefined);
    const { socket, statusCode } = await direct.connect({
      ...request,
      signal: AbortSignal.timeout(3 * CONNECT_TIMEOUT_MS),
    });
    if (statusCode === 200) return socket as Socket;
    socket.on('error', () => {}).destroy();
    throw new Error(`it answered with status ${statusCode}`);
  };
  return (options, callback) => {
    open(
      `${options.hostname.includes(':') ? `[${options.hostname}]` : options.hostname}:${options.port || 443}`,
    )
      .then((httpSocket) => connect({ ...options, httpSocket }, callback))
      .catch((error: unknown) => callback(new Error(`the proxy failed: ${messageOf(error)}`), null));
  };
}
