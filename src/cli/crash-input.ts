// What the commands that take one crash share: opening it, and searching for its symbols.
import { dirname } from 'node:path';
import { openCrashFile, readCrashes } from '../analysis/open-crash-file';
import { findTeamRoot, loadTeamConfig } from '../analysis/team-config';
import type { Capture } from '../model/capture';
import type { TeamConfig } from '../model/team-config';
import type { SymbolSearch } from '../symbols/search/symbol-search';
import { isStream, spool } from './spool';
import { absentPlaceWarnings, openSymbolSearch } from './symbol-places';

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
  const openSymbols = (): SymbolSearch => openSymbolSearch(flags.symbols, [folder]);
  try {
    const { captures } = input;
    const capture =
      captures[flags.crash - 1] ??
      wrongUsage(`${file} has no crash ${flags.crash}: it holds ${captures.length}`);
    capture.crash.warnings.push(...absentPlaceWarnings(flags.symbols));
    await use({ capture, captures, config, openSymbols });
  } finally {
    input.close();
  }
}
