import { describe, expect, it } from 'vitest';
import type { SourceBuild } from '../../../src/model/source-build';
import { download, urlsOf } from '../../../src/sources/drift/downloads';
import { findDrift } from '../../../src/sources/drift/find-drift';
import { redirectTo, serve } from '../../support/loopback';
import { scratchFolder } from '../../support/scratch';
import { md5, queryIn, SHELF } from './support';

function missingFile(build: SourceBuild) {
  const query = queryIn(scratchFolder(), build);
  return {
    find: () => findDrift(query),
    fetch: (...origins: string[]) => download(query.cacheFolder, build.url, build, { origins }),
  };
}

describe('a source file from a server', () => {
  it('is asked for only at an allowed host, and then comes from the cache', async () => {
    const server = await serve({ '/shelf.c': SHELF });
    const url = `${server.url}/shelf.c`;
    const { find, fetch } = missingFile({ url, checksum: md5(SHELF.replaceAll('\n', '\r\n')) });
    expect(await find()).toEqual({ state: 'missing', urls: [url] });
    expect(await fetch()).toBe(server.url);
    expect(server.paths()).toEqual([]);
    await fetch(server.url);
    expect(await find()).toMatchObject({ state: 'as-built', built: { text: SHELF, from: 'download' } });
    expect(server.paths()).toEqual(['/shelf.c']);
  });

  it('stops at a redirect to a host that was not agreed to', async () => {
    const other = await serve({ '/copy': SHELF });
    const server = await serve({
      '/shelf.c': redirectTo('/moved'),
      '/moved': redirectTo(`${other.url}/copy`),
    });
    const { find, fetch } = missingFile({ url: `${server.url}/shelf.c` });
    expect(await fetch(server.url)).toBe(other.url);
    expect(other.paths()).toEqual([]);
    expect(await fetch(server.url, other.url)).toBeUndefined();
    expect((await find()).built.text).toBe(SHELF);
  });

  it.each([
    ['/other.c', md5(SHELF), 'its checksum differs'],
    ['/page', undefined, 'a web page'],
    ['/private', undefined, 'needs a sign-in'],
    ['/absent', undefined, 'status 404'],
  ])('is refused at %s', async (path, checksum, reason) => {
    const server = await serve({
      '/other.c': 'int other;',
      '/page': (_, response) => response.writeHead(200, { 'content-type': 'text/html' }).end('<p>Sign in'),
      '/private': (_, response) => response.writeHead(401).end(),
    });
    const { find, fetch } = missingFile({ url: server.url + path, checksum });
    await expect(fetch(server.url)).rejects.toThrow(reason);
    expect((await find()).state).toBe('missing');
  });

  it("is decoded from Gitiles' Base64", async () => {
    const server = await serve({ '/shelf.c': Buffer.from(SHELF).toString('base64') });
    const { find, fetch } = missingFile({ url: `${server.url}/shelf.c?format=TEXT`, checksum: md5(SHELF) });
    await fetch(server.url);
    expect((await find()).built.text).toBe(SHELF);
  });

  it.each(['file:///tmp/a.c', '\\\\share\\a.c', 'https://trusted.example@other.example/a.c', 'http://'])(
    'is not offered from %s',
    (url) => expect(urlsOf({ url })).toEqual([]),
  );
});
