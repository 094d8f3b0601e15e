// npm's `prepare`: builds dist/ with its notices before `npm pack`, and for an install from a git URL.
import { execFileSync, execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { PROJECT_ROOT, withoutNpmContext } from '../vscode/install.mjs';
import { writeNotices } from './notices.mjs';

/** npm sets this variable while it installs the packages of a git dependency's temporary clone. */
const isGlobalGitInstall = process.env.npm_config_global === 'true' && '_PACOTE_NO_PREPARE_' in process.env;

/** npm passes `--global` on to that install, and so links the clone, soon deleted, where the package should go. */
function undoGlobalLink() {
  const link = path.join(execSync('npm root --global', { encoding: 'utf8' }).trim(), 'crashscene');
  if (!fs.existsSync(link) || fs.realpathSync(link) !== fs.realpathSync(PROJECT_ROOT)) return;
  fs.unlinkSync(link);
  fs.mkdirSync(link);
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
