// npm's `prepare`: builds dist/ with its notices before `npm pack`, and for an install from a git URL.
import { execFileSync, execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { PROJECT_ROOT, withoutNpmContext } from '../vscode/install.mjs';
import { writeNotices } from './notices.mjs';

/** npm sets this variable while it installs the packages of a git dependency's temporary clone. */
const isGlobalGitInstall = process.env.npm_config_global === 'true' && '_PACOTE_NO_PREPARE_' in process.env;

/**
 * npm passes `--global` on to that install. It then sets aside the folder that is being filled with the package
 * and its dependencies, and in its place links the clone, which is soon deleted.
 */
function undoGlobalLink() {
  const packages = execSync('npm root --global', { encoding: 'utf8' }).trim();
  const link = path.join(packages, 'crashscene');
  if (!fs.existsSync(link) || fs.realpathSync(link) !== fs.realpathSync(PROJECT_ROOT)) return;
  const setAside = fs.readdirSync(packages).find((name) => name.startsWith('.crashscene-'));
  fs.unlinkSync(link);
  if (setAside) fs.renameSync(path.join(packages, setAside), link);
  else fs.mkdirSync(link);
}

const inProject = { cwd: PROJECT_ROOT, env: withoutNpmContext(), stdio: ['ignore', 2, 2] };
if (isGlobalGitInstall) undoGlobalLink();
if (!fs.existsSync(path.join(PROJECT_ROOT, 'node_modules/esbuild'))) {
  // A temporary clone has no use for a compiled SQLite.
  const scripts = isGlobalGitInstall ? ' --ignore-scripts' : '';
  execSync(`npm ci --global=false --include=dev --prefix .${scripts}`, inProject);
}
execFileSync(process.execPath, ['esbuild.mjs'], inProject);
writeNotices();
