// Runs the VS Code that install.mjs installed, on loopback and with a profile of its own.
import { execFileSync, spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { writeVsix } from '../package/vsix.mjs';
import { nodeOf, PROJECT_ROOT } from './install.mjs';

/** No welcome pages and no requests to the internet. */
const QUIET_SETTINGS = {
  'telemetry.telemetryLevel': 'off',
  'update.mode': 'none',
  'workbench.enableExperiments': false,
  'extensions.autoCheckUpdates': false,
  'extensions.autoUpdate': false,
  'extensions.ignoreRecommendations': true,
  'chat.disableAIFeatures': true,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
  'git.enabled': false,
  'json.schemaDownload.enable': false,
  'npm.fetchOnlinePackageInfo': false,
  'typescript.disableAutomaticTypeAcquisition': true,
  'remote.autoForwardPorts': false,
};

/** Packages what is in dist/, as `npm run package` does, and returns the file. */
export async function packageExtension() {
  const packagePath = path.join(PROJECT_ROOT, '.vscode-test/crashscene.vsix');
  fs.mkdirSync(path.dirname(packagePath), { recursive: true });
  await writeVsix(packagePath);
  return packagePath;
}

/** Resolves to `{ url, stop }` once the server listens. It also ends with this process. */
export async function startServer({ install, profile, vsix, settings = {}, flags = [], env = process.env }) {
  const [data, extensions] = [path.join(profile, 'data'), path.join(profile, 'extensions')];
  const config = path.join(profile, 'config.yaml');
  const base = [path.join(install, 'code-server'), '--config', config];
  base.push('--user-data-dir', data, '--extensions-dir', extensions);
  const options = { env: { ...env, EXTENSIONS_GALLERY: '{}' } };
  // Set in VS Code's terminal, where it would hand the command to that window.
  delete options.env.VSCODE_IPC_HOOK_CLI;
  fs.mkdirSync(path.join(data, 'User'), { recursive: true });
  fs.writeFileSync(config, 'auth: none\n');
  fs.writeFileSync(
    path.join(data, 'User/settings.json'),
    JSON.stringify({ ...QUIET_SETTINGS, ...settings }, null, 2),
  );
  if (vsix)
    execFileSync(nodeOf(install), [...base, '--install-extension', vsix, '--force'], {
      ...options,
      stdio: 'pipe',
    });

  const quiet = ['--disable-telemetry', '--disable-update-check', '--disable-getting-started-override'];
  const args = [
    ...base,
    '--bind-addr',
    '127.0.0.1:0',
    '--disable-proxy',
    '--ignore-last-opened',
    ...quiet,
    ...flags,
  ];
  const server = spawn(nodeOf(install), args, { ...options, detached: process.platform !== 'win32' });
  const stop = () => {
    process.off('exit', stop);
    try {
      // The server leads a process group of its own, which holds its extension hosts.
      process.kill(process.platform === 'win32' ? server.pid : -server.pid, 'SIGKILL');
    } catch {
      // It has already ended.
    }
  };
  process.once('exit', stop);
  try {
    return { url: await addressOf(server), stop };
  } catch (error) {
    stop();
    throw error;
  }
}

function addressOf(server) {
  return new Promise((resolve, reject) => {
    let log = '';
    const read = (data) => {
      log = (log + data).slice(-20_000);
      const [, url] = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(log) ?? [];
      if (url) resolve(url);
    };
    server.stdout.on('data', read);
    server.stderr.on('data', read);
    server.once('error', reject);
    server.once('exit', () => reject(new Error(`VS Code exited:\n${log}`)));
    setTimeout(() => reject(new Error(`VS Code did not start:\n${log}`)), 120_000).unref();
  });
}

/** The address that opens `folder`. Each entry of `payload` is an option of the workbench, with a local path. */
export function workbenchUrl(url, folder, payload = {}) {
  const uriPath = (file) =>
    path
      .resolve(file)
      .replaceAll('\\', '/')
      .replace(/^(?!\/)/, '/');
  const entries = Object.entries(payload).map(([name, file]) => [
    name,
    `vscode-remote://${new URL(url).host}${encodeURI(uriPath(file))}`,
  ]);
  const query = new URLSearchParams({
    [folder.endsWith('.code-workspace') ? 'workspace' : 'folder']: uriPath(folder),
  });
  if (entries.length > 0) query.set('payload', JSON.stringify(entries));
  return `${url}/?${query}`;
}
