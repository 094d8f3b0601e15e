import { dirname, join } from 'node:path';
import { analyze } from '../analysis/analyze';
import { headline } from '../analysis/headline';
import { crashToJson } from '../analysis/json-report';
import { openCrashFile, readCrashes, type CrashFile } from '../analysis/open-crash-file';
import { findTeamRoot, loadTeamConfig } from '../analysis/team-config';
import { crashToText } from '../analysis/text-report';
import { allVariables } from '../analysis/variables/all-variables';
import { pathInfo } from '../io/files';
import { defaultCacheFolder } from '../io/index-cache';
import type { Capture } from '../model/capture';
import type { TeamConfig } from '../model/team-config';
import { SymbolSearch } from '../symbols/search/symbol-search';
import { signatureOf } from '../triage/signature';
import { isStream, spool } from './spool';

export interface AnalyzeFlags {
  symbols: string[];
  allThreads?: boolean;
  crash: number;
  variables?: boolean;
  json?: boolean;
}

export async function runAnalyze(
  file: string,
  flags: AnalyzeFlags,
  wrongUsage: (message: string) => never,
): Promise<void> {
  const folder = isStream(file) ? '.' : dirname(file);
  const config = loadTeamConfig(findTeamRoot('.') ?? findTeamRoot(folder));
  const input = await openInput(file, config);
  const symbols = new SymbolSearch({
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
    const listsOthers = flags.json || flags.allThreads || capture.crash.crashingThread === undefined;
    const crash = await analyze(capture, {
      symbols,
      isWorkspaceFile,
      threads: listsOthers ? 'all' : 'crashing',
    });
    const variables = flags.variables ? await allVariables(crash, capture.memory, symbols) : undefined;
    const pieces = flags.json
      ? crashToJson(crash, { captures, variables, signature: signatureOf(crash, config).id })
      : [crashToText(crash, { allThreads: flags.allThreads, variables }), crashList(captures)];
    for (const piece of pieces) process.stdout.write(piece);
  } finally {
    symbols.close();
    input.close();
  }
}

async function openInput(file: string, config: TeamConfig): Promise<CrashFile> {
  if (!isStream(file)) return openCrashFile(file, { config });
  return readCrashes(await spool(file), { config });
}

/** Whether the end of a build path names a file in the current folder. */
function isWorkspaceFile(buildPath: string): boolean {
  const parts = buildPath.split(/[\\/:]/).filter((part) => part !== '' && part !== '..');
  return parts.some((_, start) => pathInfo(join('.', ...parts.slice(start)))?.kind === 'file');
}

function crashList(captures: Capture[]): string {
  if (captures.length === 1) return '';
  const lines = captures.map(
    ({ crash, firstLine }, index) =>
      `  ${index + 1}  ${headline(crash)}${firstLine ? `  (line ${firstLine})` : ''}\n`,
  );
  return `\nThis file holds ${captures.length} crashes; choose one with --crash\n${lines.join('')}`;
}
