import type { Environment } from '../../io/proxy';
import type { OperatingSystem } from '../../model/crash';
import type { Module } from '../../model/module';
import { wantedFor } from '../search/module-ids';
import { parsePlace, placesOfEnvironment } from '../search/places';
import { layoutsOf } from './known-servers';

/** A source file's address on each of the user's servers that may be a debuginfod. */
export function debuginfodSourceUrls(
  { module, os, file }: { module: Module; os: OperatingSystem | undefined; file: string },
  places: readonly string[],
  environment: Environment,
): string[] {
  const { kind, codeId } = wantedFor(module, os);
  if (kind === 'pe' || kind === 'macho' || !codeId || !file.startsWith('/')) return [];
  // Resolved here, so that `..` cannot lead to another part of the server.
  const { pathname } = new URL(
    `file://${file.replace(/^\/+/, '/').split('/').map(encodeURIComponent).join('/')}`,
  );
  const servers = places.filter((place) => /^\s*https?:/i.test(place)).flatMap((place) => parsePlace(place));
  const urls = [...placesOfEnvironment(environment), ...servers].flatMap((place) => {
    if (place.kind !== 'server' || !URL.canParse(place.url)) return [];
    const url = new URL(place.url);
    if ((layoutsOf(url) ?? place.layouts)?.includes('debuginfod') === false) return [];
    url.pathname = `${url.pathname.replace(/\/$/, '')}/buildid/${codeId}/source${pathname}`;
    return [url.href];
  });
  return [...new Set(urls)];
}
