// Finds the crashes among the files of an archive or a folder, and gives each the files that belong to it.
import { CRASHRPT_XML, UNREAL_CONTEXT } from '../../dumps/bundles/companions';
import { isCore } from '../../dumps/core/read-core';
import { isMinidump } from '../../dumps/minidump/read-minidump';
import type { BundleFile } from '../../io/bundle-file';
import { InputError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import { folderOf, isNamed, shareOut } from './share-out';
import { joinCompanions } from './join-companions';
import type { FoundCrash, Opening } from './opening';

/** Such a file is meant to be a dump, so a failure to read it is worth a warning. */
const DUMP_NAME =
  /(?:\.m?dmp|\.ue4?crash|(?:^|[/.])core)(?:\.(?:gz|zst))?$|(?:^|\/)core\.[^/]{1,200}\.(?:gz|zst)$/i;
const CLUTTER = /(?:^|\/)(?:__MACOSX\/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)/;
const FAILURES_SHOWN = 10;

/** The newest dump comes first, and logs after the dumps. Rejects with an InputError if there is no crash. */
export async function readBundle(
  name: string,
  listed: BundleFile[],
  opening: Opening,
): Promise<FoundCrash[]> {
  const files = listed.filter(({ path }) => !CLUTTER.test(path)).sort((a, b) => (a.path < b.path ? -1 : 1));
  const search = new Search(opening);
  for (const file of files) {
    const head = await file.head();
    if (isMinidump(head) || isCore(head) || DUMP_NAME.test(file.path)) await search.read(file, 'expected');
  }
  const foldersWithDumps = new Set([...search.found.keys()].map(folderOf));
  for (const file of files) {
    const isDescription = isNamed(file, UNREAL_CONTEXT) || isNamed(file, CRASHRPT_XML);
    if (isDescription && !foldersWithDumps.has(folderOf(file))) await search.read(file, 'expected');
  }

  const reports = [...search.found.keys()];
  const shares = shareOut(reports, files);
  for (const file of shares.unclaimed) await search.read(file, 'possible');
  search.dropGuessesIfAnyIsSure();
  const logs = [...search.found.keys()].filter((file) => !shares.companions.has(file));
  const { companions } = reports.length === 0 ? shareOut(logs, files) : shares;

  const byPath = new Map(listed.map((file) => [file.path, file]));
  for (const [file, crashes] of search.found) {
    const own = companions.get(file) ?? [];
    for (const [index, found] of crashes.entries()) {
      found.entry = found.entry === undefined ? file.path : `${file.path}/${found.entry}`;
      // Each crash of a log gets the same files, which multiplies them.
      if ((index + 1) * own.length <= LIMITS.archiveEntries)
        await joinCompanions(found, file, own, byPath, opening);
      else
        found.crash.warnings.push(
          `It has no attachments: the log's crashes have reached the limit of ${LIMITS.archiveEntries}.`,
        );
    }
  }
  const crashesOf = (each: BundleFile[]): FoundCrash[] =>
    each.flatMap((file) => search.found.get(file) ?? []);
  const all = [
    ...crashesOf(reports).sort((a, b) => (b.crash.time ?? 0) - (a.crash.time ?? 0)),
    ...crashesOf(logs),
  ];
  if (!all[0]) throw search.failures[0]?.error ?? noCrashIn(name, files.length);
  all[0].crash.warnings.push(...search.warnings());
  return all;
}

function noCrashIn(name: string, fileCount: number): InputError {
  const reason = fileCount === 0 ? 'it holds no files' : 'none of its files is a dump or a log with a crash';
  return new InputError(name, 'no-crash', reason);
}

class Search {
  readonly found = new Map<BundleFile, FoundCrash[]>();
  readonly failures: { file: BundleFile; error: InputError }[] = [];
  private readonly tried = new Set<BundleFile>();
  private count = 0;

  constructor(private readonly opening: Opening) {}

  async read(file: BundleFile, crash: 'expected' | 'possible'): Promise<void> {
    if (this.tried.has(file) || this.count >= LIMITS.crashesPerFile) return;
    this.tried.add(file);
    try {
      const crashes = await this.opening.readInner((options) => file.open(options));
      this.found.set(file, crashes);
      this.count += crashes.length;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const isOtherKind = error.kind === 'no-crash' || error.kind === 'wrong-kind';
      if (crash === 'expected' || !isOtherKind) this.failures.push({ file, error });
    }
  }

  /** Any read-me can hold the word "error:". */
  dropGuessesIfAnyIsSure(): void {
    const guesses = [...this.found].filter(([, crashes]) => crashes.every(({ crash }) => crash.guessed));
    if (guesses.length < this.found.size) for (const [file] of guesses) this.found.delete(file);
  }

  warnings(): string[] {
    const further = this.failures.length - FAILURES_SHOWN;
    return [
      ...this.failures
        .slice(0, FAILURES_SHOWN)
        .map(({ file, error }) => `${file.path} was not read: ${error.reason}.`),
      ...(further > 0 ? [`${further} more files were not read.`] : []),
      ...(this.count >= LIMITS.crashesPerFile
        ? [`Reading stopped at the limit of ${LIMITS.crashesPerFile} crashes.`]
        : []),
    ];
  }
}
