import { openCrashFile, readCrashes, type CrashFile } from '../../../analysis/open-crash-file';
import { sourceOfBytes } from '../../../io/byte-source';
import { messageOf } from '../../../io/errors';
import type { TeamConfig } from '../../../model/team-config';
import type { CrashInput } from '../crash-api';
import { teamConfigFor } from './team-rules';

/** A broken team configuration costs its templates, not the crash. Throws an InputError. */
export async function readInput(input: CrashInput, roots: readonly string[]): Promise<CrashFile> {
  let config: TeamConfig | undefined;
  let problem: string | undefined;
  try {
    config = teamConfigFor(input, roots);
  } catch (error) {
    problem = `The team's rules were not used. ${messageOf(error)}`;
  }
  const file = await ('path' in input
    ? openCrashFile(input.path, { config })
    : readCrashes(sourceOfBytes(input.name, input.bytes), { config }));
  if (problem) for (const { crash } of file.captures) crash.warnings.push(problem);
  return file;
}
