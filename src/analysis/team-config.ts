import * as v from 'valibot';
import { parseCommentedJson } from '../io/commented-json';
import { InputError } from '../io/errors';
import { joinPath, parentPath, pathInfo, readTextFile, resolvePath } from '../io/files';
import { TEAM_CONFIG_VERSION, TeamConfigSchema, type TeamConfig } from '../model/team-config';

export const TEAM_FOLDER = '.crashscene';

/** The nearest folder at or above `start` that holds `.crashscene/`. */
export function findTeamRoot(start: string): string | undefined {
  for (let folder = resolvePath(start); ; folder = parentPath(folder)) {
    if (pathInfo(joinPath(folder, TEAM_FOLDER))?.kind === 'folder') return folder;
    if (parentPath(folder) === folder) return undefined;
  }
}

/** The rules in `root/.crashscene/config.json`, or the defaults where there is none. Throws an InputError. */
export function loadTeamConfig(root: string | undefined): TeamConfig {
  const file = root === undefined ? undefined : joinPath(root, TEAM_FOLDER, 'config.json');
  return file && pathInfo(file) ? parseTeamConfig(file, readTextFile(file)) : v.parse(TeamConfigSchema, {});
}

export function parseTeamConfig(file: string, text: string): TeamConfig {
  const json = parseCommentedJson(file, text);
  if (v.is(v.object({ version: v.pipe(v.number(), v.gtValue(TEAM_CONFIG_VERSION)) }), json)) {
    throw new InputError(file, 'wrong-kind', `its format version ${json.version} needs a newer Crashscene`);
  }
  const result = v.safeParse(TeamConfigSchema, json);
  if (result.success) return result.output;
  const [issue] = result.issues;
  throw new InputError(
    file,
    'damaged',
    `"${v.getDotPath(issue) ?? 'the top level'}" is wrong: ${issue.message}`,
  );
}
