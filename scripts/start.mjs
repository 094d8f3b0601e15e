// Builds the extension and opens it in VS Code on the sample workspace: in desktop VS Code where `code` is on
// PATH, or else in one from the npm registry, served on loopback.
import { execFileSync, spawnSync } from 'node:child_process';
import path from 'node:path';
import { ensureVsCode, PROJECT_ROOT } from './vscode/install.mjs';
import { packageExtension, startServer, workbenchUrl } from './vscode/server.mjs';

const sample = path.join(PROJECT_ROOT, 'media/sample');
const dump = path.join(sample, 'crash.dmp');

/** On Windows `code` is a batch file, which only a shell runs. */
function code(...args) {
  const shell = process.platform === 'win32';
  return spawnSync('code', shell ? args.map((arg) => `"${arg}"`) : args, { shell, encoding: 'utf8' });
}

function openInDesktop() {
  // The `code` of a remote window, as over SSH, cannot load an extension from a folder.
  if (!code('--help').stdout?.includes('--extensions-dir') && process.env.VSCODE_IPC_HOOK_CLI) return false;
  return code('--new-window', `--extensionDevelopmentPath=${PROJECT_ROOT}`, sample, dump).status === 0;
}

async function serve() {
  const { url } = await startServer({
    install: ensureVsCode(),
    profile: path.join(PROJECT_ROOT, '.vscode-test/start-profile'),
    vsix: await packageExtension(),
    flags: ['--disable-workspace-trust'],
  });
  // Exiting, unlike dying of a signal, stops the server too.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => process.exit(0));
  console.log(`\nVS Code is running with Crashscene. Open this address, and press Ctrl+C here to stop:\n`);
  console.log(`  ${workbenchUrl(url, sample, { openFile: dump })}\n`);
}

execFileSync(process.execPath, ['esbuild.mjs'], { cwd: PROJECT_ROOT, stdio: 'inherit' });
if (openInDesktop()) console.log('VS Code has opened the sample crash with Crashscene.');
else await serve();
