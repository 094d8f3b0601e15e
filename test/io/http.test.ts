import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { httpRequest } from '../../src/io/http';
import { proxyFor } from '../../src/io/proxy';
import { redirectTo, serve } from '../support/loopback';

describe('httpRequest', () => {
  it('gives any status as a reply, and unpacks gzip', async () => {
    const { url } = await serve({
      '/a': (_, response) =>
        response.writeHead(418, { 'Content-Encoding': 'gzip', ETag: 'x' }).end(gzipSync('tea')),
    });
    const response = await httpRequest(`${url}/a`);
    expect([response.status, response.headers.etag, await response.text()]).toEqual([418, 'x', 'tea']);
  });

  it('keeps secrets across a redirect on the same host only', async () => {
    const other = await serve({ '/c': 'done' });
    const first = await serve({ '/a': redirectTo('/b'), '/b': redirectTo(`${other.url}/c`) });
    const response = await httpRequest(`${first.url}/a`, {
      headers: { Authorization: 'Bearer t', 'Auth-Token': 't' },
    });
    expect(await response.text()).toBe('done');
    expect(first.requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer t', 'Bearer t']);
    expect(Object.values(other.requests[0].headers).join()).not.toMatch(/\bt\b/);
  });

  it('streams a body again after a redirect', async () => {
    const { url } = await serve({
      '/a': redirectTo('/b', 307),
      '/b': (request, response) => request.pipe(response),
    });
    const response = await httpRequest(`${url}/a`, {
      method: 'PUT',
      body: () => Readable.from(['one ', 'two']),
    });
    expect(await response.text()).toBe('one two');
  });

  it('sends no body on to another host', async () => {
    const other = await serve({});
    const { url } = await serve({ '/a': redirectTo(other.url, 307) });
    await expect(httpRequest(`${url}/a`, { method: 'POST', body: 'x' })).rejects.toThrow(/another host/);
    expect(other.requests).toEqual([]);
  });

  it('uses the password in an address, and keeps it and the query out of errors', async () => {
    const { url, port, requests } = await serve({ '/a': redirectTo('/a') });
    const request = httpRequest(`http://me:p%40ss@127.0.0.1:${port}/a?token=secret`);
    await expect(request).rejects.toThrow(`${url}/a: it redirects more than 10 times`);
    expect(requests[0].headers.authorization).toBe(`Basic ${btoa('me:p@ss')}`);
  });

  it('bounds the size after unpacking', async () => {
    const { url } = await serve({
      '/a': (_, response) =>
        response.writeHead(200, { 'Content-Encoding': 'gzip' }).end(gzipSync(Buffer.alloc(1e6))),
    });
    await expect((await httpRequest(`${url}/a`, { maxBytes: 5000 })).text()).rejects.toThrow(
      /limit of 5000 bytes/,
    );
  });

  it('reports silence, a stall and a cut connection', async () => {
    const { url } = await serve({
      '/silent': () => {},
      '/stall': (_, response) => response.write('a'),
      '/cut': (_, response) =>
        response.writeHead(200, { 'Content-Length': 9 }).write('a', () => response.destroy()),
    });
    const read = async (path: string) => (await httpRequest(url + path, { timeoutMs: 500 })).text();
    await Promise.all([
      expect(read('/silent')).rejects.toThrow(/did not answer in time/),
      expect(read('/stall')).rejects.toThrow(/stalled/),
      expect(read('/cut')).rejects.toThrow(/connection was cut/),
    ]);
  });

  it("rejects with the signal's reason when cancelled", async () => {
    const controller = new AbortController();
    const { url } = await serve({ '/a': () => controller.abort(new Error('enough')) });
    await expect(httpRequest(`${url}/a`, { signal: controller.signal })).rejects.toThrow(/^enough$/);
  });

  it('hands plain HTTP to a proxy, with its password', async () => {
    const proxy = await serve({ 'http://symbols.test/a': 'proxied' });
    const environment = { http_proxy: `me:pass@127.0.0.1:${proxy.port}` };
    expect(await (await httpRequest('http://symbols.test/a', { environment })).text()).toBe('proxied');
    expect(proxy.requests[0].headers).toMatchObject({
      host: 'symbols.test',
      'proxy-authorization': `Basic ${btoa('me:pass')}`,
    });
  });

  it('starts TLS inside a tunnel for HTTPS', async () => {
    const proxy = await serve({});
    const seen: string[] = [];
    proxy.server.on('connect', (request, client) => {
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      client.once('data', (hello) => {
        seen.push(request.url!, hello.toString('latin1'));
        client.end();
      });
    });
    await expect(httpRequest('https://symbols.test/a', { proxy: proxy.url })).rejects.toThrow(
      /connection was cut/,
    );
    expect(seen).toEqual(['symbols.test:443', expect.stringContaining('symbols.test')]);
  });

  it.each([
    ['hangs up', '', /the proxy failed/],
    ['wants a password', 'HTTP/1.1 407 No\r\n\r\n', /the proxy failed: it answered with status 407/],
  ])('gives up on a proxy that %s', async (_, answer, message) => {
    const proxy = await serve({});
    proxy.server.on('connect', (_, client) => client.end(answer));
    await expect(httpRequest('https://symbols.test/a', { proxy: proxy.url })).rejects.toThrow(message);
  });
});

describe('proxyFor', () => {
  const environment = {
    HTTPS_PROXY: 'http://s:1',
    http_proxy: 'p:2',
    NO_PROXY: '.corp.test, b.test:8080,10.0.0.0/8',
  };
  it.each([
    ['https://a.test', 'http://s:1'],
    ['http://a.test', 'http://p:2'],
    ['https://x.corp.test', undefined],
    ['https://corp.test', undefined],
    ['https://notcorp.test', 'http://s:1'],
    ['http://b.test:8080', undefined],
    ['http://b.test', 'http://p:2'],
    ['http://10.1.2.3', undefined],
    ['http://11.1.2.3', 'http://p:2'],
    ['http://localhost:8002', undefined],
  ])('%s goes by %s', (url, proxy) => expect(proxyFor(new URL(url), { environment })).toBe(proxy));

  it('prefers the explicit proxy', () => {
    expect(proxyFor(new URL('https://a.test'), { environment, proxy: 'http://mine' })).toBe('http://mine');
  });
});
