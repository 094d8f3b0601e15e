import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';

type Handler = (request: http.IncomingMessage, response: http.ServerResponse) => void;
export type Routes = Record<string, string | Uint8Array | Handler>;

/** A server for the running test. Paths that are not in `routes` go to `otherwise`, by default a 404. */
export async function serve(
  routes: Routes,
  otherwise: Handler = (_, response) => response.writeHead(404).end(),
) {
  const requests: http.IncomingMessage[] = [];
  const server = http.createServer((request, response) => {
    requests.push(request);
    const route = routes[request.url!.split('?')[0]] ?? otherwise;
    if (typeof route === 'function') route(request, response);
    else response.end(route);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const stop = () => void server.close().closeAllConnections();
  onTestFinished(stop);
  const { port } = server.address() as AddressInfo;
  return {
    url: `http://127.0.0.1:${port}`,
    port,
    server,
    stop,
    requests,
    paths: () => requests.map(({ url }) => url!),
  };
}

export const redirectTo =
  (location: string, status = 302): Handler =>
  (_, response) =>
    response.writeHead(status, { location }).end();
