// Where the commands search for symbols.
import { pathInfo } from '../io/files';
import { defaultCacheFolder } from '../io/index-cache';
import { SymbolSearch } from '../symbols/search/symbol-search';

/** `places` are those of `--symbols`, and `folders` those of the inputs. */
export function openSymbolSearch(places: string[], folders: string[]): SymbolSearch {
  return new SymbolSearch({
    places,
    nearby: [...new Set([...folders, '.'])],
    cacheFolder: defaultCacheFolder(),
    environment: process.env,
  });
}

/** A mistyped path would otherwise look like a build without symbols. Servers, globs and `~` are not checked. */
export function absentPlaceWarnings(places: string[]): string[] {
  return places
    .filter((place) => !/:\/\/|^~|[*?[{]/.test(place) && !pathInfo(place))
    .map((place) => `--symbols ${place}: there is no such file or folder.`);
}
