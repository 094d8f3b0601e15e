// Reads the crashes in a file or a folder, whatever its format. Entry points: `openCrashFile` and `readCrashes`.
import { bundleAround } from '../dumps/bundles/companions';
import type { ByteSource } from '../io/byte-source';
import { openFile } from '../io/file-source';
import { pathInfo } from '../io/files';
import { listFolderFiles } from '../io/folder-files';
import { LIMITS } from '../io/limits';
import { borrowed } from '../io/spool';
import { joinEmbeddedContext } from './bundles/join-unreal';
import { Opening, type FoundCrash, type OpenOptions } from './bundles/opening';
import { readAnyFormat } from './bundles/read-any-format';
import { readBundle } from './bundles/read-bundle';

export type { FoundCrash };

export interface CrashFile {
  /** At least one; the main crash comes first. They read from the file until it is closed. */
  captures: FoundCrash[];
  close(): void;
}

/** A dump brings along the files that its crash reporter put around it. Throws an InputError. */
export function openCrashFile(path: string, options: OpenOptions = {}): Promise<CrashFile> {
  return open(options, (opening) => {
    if (pathInfo(path)?.kind === 'folder')
      return readBundle(path, listFolderFiles(path, '', LIMITS.bundleDepth), opening);
    const around = pathInfo(path) ? bundleAround(path) : [];
    return around.length > 0
      ? readBundle(path, around, opening)
      : opening.readInner(() => Promise.resolve(openFile(path)));
  });
}

/** Throws an InputError. Closing the result leaves `source` open. */
export function readCrashes(source: ByteSource, options: OpenOptions = {}): Promise<CrashFile> {
  return open(options, (opening) => opening.readInner(() => Promise.resolve(borrowed(source))));
}

async function open(
  options: OpenOptions,
  read: (opening: Opening) => Promise<FoundCrash[]>,
): Promise<CrashFile> {
  const opening = new Opening(options, readAnyFormat);
  try {
    const captures = await read(opening);
    for (const capture of captures) await joinEmbeddedContext(capture, opening);
    return { captures, close: () => opening.close() };
  } catch (error) {
    opening.close();
    throw error;
  }
}
