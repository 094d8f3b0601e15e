// What the commands that take one crash share: opening it, and searching for its symbols.
import { dirname } from 'node:path';
import { openCrashFile, readCrashes } from '../analysis/open-crash-file';
import { findTeamRoot, loadTeamConfig } from '../analysis/team-config';
import { pathInfo } from '../io/files';
import { defaultCacheFolder } from '../io/index-cache';
import type { Capture } from '../model/capture';
import type { TeamConfig } from '../model/team-config';
import { SymbolSearch } from '../symbols/search/symbol-search';
import { isStream, spool } from './spool';

export interface CrashFlags {
  symbols: string[];
  crash: number;
}

type WrongUsage = (message: string) => never;

export interface ChosenCrash {
  capture: Capture;
  /** All the crashes of the file. */
  captures: Capture[];
  config: TeamConfig;
  openSymbols: () => SymbolSearch;
}

export async function withCrash(
  file: string,
  flags: CrashFlags,
  wrongUsage: WrongUsage,
  use: (chosen: ChosenCrash) => Promise<void>,
): Promise<void> {
  const folder = isStream(file) ? '.' : dirname(file);
  const config = loadTeamConfig(findTeamRoot('.') ?? findTeamRoot(folder));
  const input = await (isStream(file)
    ? readCrashes(await spool(file), { config })
    : openCrashFile(file, { config }));
  const openSymbols = (): SymbolSearch =>
    new SymbolSearch({
      places: flags.symbols,
      nearby: [...new Set([folder, '.'])],
      cacheFolder: defaultCacheFolder(),
      environment: process.env,
    });
  try {
    const { captures } = input;
    const capture =
      captures[flags.crash - 1] ??
      wrongUsage(`${file} has no crash ${flags.crash}: it holds ${captures.length}`);
    for (const place of flags.symbols.filter(isAbsentPath)) {
      capture.crash.warnings.push(`--symbols ${place}: there is no such file or folder.`);
    }
    await use({ capture, captures, config, openSymbols });
  } finally {
    input.close();
  }
}

/** A mistyped path would otherwise look like a build without symbols. Servers, globs and `~` are not checked. */
function isAbsentPath(place: string): boolean {
  return !/:\/\/|^~|[*?[{]/.test(place) && !pathInfo(place);
}
