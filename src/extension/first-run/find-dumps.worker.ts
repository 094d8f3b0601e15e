import { crashPlacesOf, thisMachine } from '../../io/crash-places';
import { findCrashFiles, type FoundCrashFile } from '../../io/find-crash-files';
import { serveInWorker } from '../workers/serve-in-worker';

export interface FindDumpsApi {
  find(most: number): { newest: FoundCrashFile[]; total: number };
}

serveInWorker<FindDumpsApi>({
  find(most) {
    const found = findCrashFiles(crashPlacesOf(thisMachine()));
    return { newest: found.slice(0, most), total: found.length };
  },
});
