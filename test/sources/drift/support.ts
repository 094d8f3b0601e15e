import { createHash } from 'node:crypto';
import type { SourceBuild } from '../../../src/model/source-build';
import type { DriftQuery } from '../../../src/sources/drift/drift';
import { FileIndex } from '../../../src/sources/file-index';
import { findSource } from '../../../src/sources/find-source';
import { scratchFolder } from '../../support/scratch';

export const SHELF = `#include "shelf.h"

int weigh(struct item *item) {
  int total = item->weight;
  total += item->box->weight;
  return total;
}

int count(struct shelf *shelf) {
  int found = 0;
  for (int at = 0; at < shelf->size; at++)
    found += shelf->items[at] != 0;
  if (found > shelf->most)
    shelf->most = found;
  shelf->counted++;
  return found;
}
`;
export const CRASHING = 'total += item->box->weight;';
export const FRAME = { file: '/ci/work/src/shelf.c', line: 5 };
export const THREE_LINES = '// one\n// two\n// three\n';

export const md5 = (content: string | Uint8Array) =>
  ({ algorithm: 'md5', digest: createHash('md5').update(content).digest('hex') }) as const;

/** The query that the extension makes for a frame in a trusted workspace. */
export function queryIn(folder: string, build: SourceBuild, rest: Partial<DriftQuery> = {}): DriftQuery {
  const location = rest.location ?? FRAME;
  const match = findSource(
    location,
    { roots: [folder], configured: [], learned: [] },
    () => new FileIndex([folder]),
  );
  return {
    location,
    path: match.kind === 'found' ? match.path : undefined,
    build,
    chosen: {},
    unsaved: {},
    trustedFolders: [folder],
    locatedPaths: [],
    gitPaths: [],
    cacheFolder: scratchFolder(),
    ...rest,
  };
}
