import { findTeamRoot, loadTeamConfig } from '../../../analysis/team-config';
import type { TeamConfig } from '../../../model/team-config';
import type { CrashInput } from '../crash-api';

/** The rules of the project that holds the input, or else of the workspace. Throws an InputError. */
export function teamConfigFor(input: CrashInput, roots: readonly string[]): TeamConfig {
  const starts = 'path' in input ? [input.path, ...roots] : roots;
  return loadTeamConfig(starts.map(findTeamRoot).find((root) => root !== undefined));
}
