// Keeps the index of the workspace's files off the extension host's thread.
import { FileIndex } from '../../sources/file-index';
import { buildPathOf, findSource, type SourcePlaces } from '../../sources/find-source';
import type { SourceLocation, SourceMatch } from '../../sources/source-location';
import { learnMappings, type SourceMapping } from '../../sources/source-map';
import { serveInWorker } from '../workers/serve-in-worker';

export interface SourcesApi {
  find(locations: SourceLocation[], places: SourcePlaces): SourceMatch[];
  learn(location: SourceLocation, chosenFile: string): SourceMapping[];
}

/** Watchers miss excluded folders, so the index expires instead: the longer it took to make, the later. */
const LIFE_PER_BUILD_TIME = 30;

let current: { roots: string; index: FileIndex; expires: number } | undefined;

function indexOf(roots: readonly string[]): FileIndex {
  if (current?.roots !== roots.join('\0')) {
    const start = performance.now();
    const index = new FileIndex(roots);
    const end = performance.now();
    current = { roots: roots.join('\0'), index, expires: end + (end - start) * LIFE_PER_BUILD_TIME };
  }
  return current.index;
}

serveInWorker<SourcesApi>({
  find(locations, places) {
    if (current && performance.now() > current.expires) current = undefined;
    return locations.map((location) => findSource(location, places, () => indexOf(places.roots)));
  },
  learn: (location, chosenFile) => learnMappings(buildPathOf(location), chosenFile),
});
