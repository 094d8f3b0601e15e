import { join } from 'node:path';
import { analyze } from '../analysis/analyze';
import { headline } from '../analysis/headline';
import { crashToJson } from '../analysis/json-report';
import { crashToText } from '../analysis/text-report';
import { allVariables } from '../analysis/variables/all-variables';
import { pathInfo } from '../io/files';
import type { Capture } from '../model/capture';
import { signatureOf } from '../triage/signature';
import type { ChosenCrash, CrashFlags } from './crash-input';

/** Folders and file name. */
const DEEPEST_PATH = 32;

export interface AnalyzeFlags extends CrashFlags {
  allThreads?: boolean;
  variables?: boolean;
  json?: boolean;
}

export async function printAnalysis(
  { capture, captures, config, openSymbols }: ChosenCrash,
  flags: AnalyzeFlags,
): Promise<void> {
  const symbols = openSymbols();
  try {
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
  }
}

/** Whether the end of a build path names a file in the current folder. */
function isWorkspaceFile(buildPath: string): boolean {
  const parts = buildPath
    .split(/[\\/:]/)
    .filter((part) => part !== '' && part !== '..')
    .slice(-DEEPEST_PATH);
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
