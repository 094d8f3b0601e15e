// Source files from the addresses that symbols and debuginfod give. The caller has the user's consent.
import { CacheFolder } from '../../io/cache-folder';
import { withFile } from '../../io/file-source';
import { shortHash } from '../../io/hash';
import { HttpError, httpRequest } from '../../io/http';
import { LIMITS } from '../../io/limits';
import type { ProxySettings } from '../../io/proxy';
import type { SourceBuild } from '../../model/source-build';
import { hasChecksum } from './checksum';

/** Only plain web addresses. One with a password could pass for another host's. */
export function urlsOf({ url, serverUrls = [] }: SourceBuild): string[] {
  const parsed = url !== undefined && URL.canParse(url) ? new URL(url) : undefined;
  const isPlain = parsed && /^https?:$/.test(parsed.protocol) && !parsed.username && !parsed.password;
  return [...(isPlain ? [parsed.href] : []), ...serverUrls];
}

export function downloaded(cacheFolder: string, url: string, build: SourceBuild): Uint8Array | undefined {
  const [file] = cacheIn(cacheFolder).filesOf(keyOf(url, build));
  return file === undefined ? undefined : readWhole(file);
}

/**
 * Puts the file into the cache. Where the server sends us to a host that is not among `origins`, which the
 * user has agreed to, nothing is asked of it and its origin is returned.
 */
export async function download(
  cacheFolder: string,
  url: string,
  build: SourceBuild,
  { origins, ...proxy }: ProxySettings & { origins: string[] },
): Promise<string | undefined> {
  if (!origins.includes(new URL(url).origin)) return new URL(url).origin;
  const response = await httpRequest(url, {
    ...proxy,
    mayRedirectTo: ({ origin }) => origins.includes(origin),
  });
  const { status, headers, refusedRedirect } = response;
  if (status !== 200) {
    response.discard();
    if (refusedRedirect) return refusedRedirect.origin;
    throw new HttpError(
      url,
      [203, 401, 403].includes(status) ? 'it needs a sign-in' : `it answered with status ${status}`,
    );
  }
  const cache = cacheIn(cacheFolder);
  // Gitiles, which hosts Chromium and Android, sends files only in Base64.
  const content =
    new URL(url).searchParams.get('format') === 'TEXT' ? fromBase64(url, response.text()) : response.chunks();
  await cache.receive(content, (received) => {
    if (build.checksum && !hasChecksum(readWhole(received), build.checksum))
      throw new HttpError(url, 'it is not the file that was built: its checksum differs');
    if (!build.checksum && headers['content-type']?.startsWith('text/html'))
      throw new HttpError(url, 'it sent a web page instead of the file');
    cache.admit(received, keyOf(url, build), 'source');
  });
  return undefined;
}

export function readWhole(path: string): Uint8Array {
  return withFile(path, (file) => file.read(0, Math.min(file.size, LIMITS.smallFileBytes)));
}

async function* fromBase64(url: string, body: Promise<string>): AsyncGenerator<Uint8Array> {
  const text = await body;
  if (/[^\w+/=\s]/.test(text)) throw new HttpError(url, 'it is not in Base64');
  yield Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

/** The symbol search keeps this folder within its bound. */
const cacheIn = (folder: string): CacheFolder => new CacheFolder(folder, Infinity);

/** An address may name a branch, whose file differs from build to build. */
const keyOf = (url: string, { checksum, key }: SourceBuild): string =>
  `source-${shortHash(`${url}\n${checksum?.digest ?? key}`)}`;
