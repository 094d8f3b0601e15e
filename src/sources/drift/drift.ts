// What became of a frame's line since the build. Plain data, which pages use too.
import type { SourceBuild } from '../../model/source-build';
import type { Excerpt, SourceLocation } from '../source-location';

export interface GitAccess {
  /** git runs for the repositories in and around these. */
  trustedFolders: string[];
  /** Files and folders that the user pointed at. git runs for the repositories around them. */
  locatedPaths: string[];
  /** Where git may be, before PATH is searched. */
  gitPaths: string[];
}

export interface DriftQuery extends GitAccess {
  location: SourceLocation;
  /** The local file that the frame's path leads to. */
  path?: string;
  build: SourceBuild;
  /** The commit that the user chose for this build, by the repository's folder. */
  chosen: Record<string, string>;
  /** The text of each file with unsaved edits. */
  unsaved: Record<string, string>;
  cacheFolder: string;
}

export type DriftState =
  /** Nothing suggests that the file is another version than was built. */
  | 'assumed'
  /** The line is still there, perhaps at another place. */
  | 'kept'
  | 'changed'
  | 'gone'
  /** The file is not there today, but its version of the build is at hand. */
  | 'as-built'
  /** The file is not, or probably not, the one that was built, which is not at hand. */
  | 'differs'
  | 'suspect'
  | 'missing';

export interface Drift {
  state: DriftState;
  /** Today's file and line. For a line that is gone, the nearest place. */
  path?: string;
  line?: number;
  /** Of the crashing line: from today's file where it was kept, otherwise as built. */
  excerpt?: Excerpt;
  built?: BuiltFile;
  /** The folder of the git repository that the file belongs to. */
  repository?: string;
  /** A commit that the crash names and the repository lacks. */
  unfetched?: string;
  /** Where the built file may be downloaded, if it is not at hand. */
  urls: string[];
}

export interface BuiltFile {
  text: string;
  /** `local`: the saved file, which has been edited since. */
  from: 'local' | 'download' | RevisionSource;
  /** The tag, the short commit id, or the host. */
  label?: string;
  /** In the repository. */
  version?: { commit: string; path: string };
  /** Even this version lacks the recorded checksum, as when the build had uncommitted changes. */
  inexact?: boolean;
}

export type RevisionSource = 'chosen' | 'symbols' | 'annotation' | 'tag' | 'checksum';

export interface Commit {
  id: string;
  author: string;
  /** Milliseconds since 1970. */
  time: number;
  subject: string;
}

/** In place of a chosen commit: the build is from the files as they are saved. */
export const WORKING_TREE = 'working-tree';

export const shortId = (commit: string): string => commit.slice(0, 8);
