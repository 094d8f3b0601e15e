// Installs a real VS Code from the npm registry: the package code-server, and the Node that it needs.
import { execFileSync, execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const CODE_SERVER = 'code-server@4.139.1';
const NODE_VERSION = '24.23.0';

export const PROJECT_ROOT = path.resolve(import.meta.dirname, '../..');

/** The folder of the install: `CRASHSCENE_VSCODE`, or else one in .vscode-test/. Installs what is missing. */
export function ensureVsCode() {
  const folder = path.resolve(
    process.env.CRASHSCENE_VSCODE || path.join(PROJECT_ROOT, '.vscode-test/server'),
  );
  const stampFile = path.join(folder, '.installed');
  const stamp = `${CODE_SERVER} ${nodePackage()}`;
  if (fs.existsSync(stampFile) && fs.readFileSync(stampFile, 'utf8').trim() === stamp) return folder;

  console.log(`Installing VS Code into ${folder}. This happens once, and takes a minute and 800 MB.`);
  fs.mkdirSync(folder, { recursive: true });
  fs.rmSync(stampFile, { force: true });
  unpack(nodePackage(), folder, 'node');
  unpack(CODE_SERVER, folder, 'code-server');
  // Each of these has its own shrinkwrap file, and "npm ci" rejects the second one's.
  for (const part of ['code-server', 'code-server/lib/vscode', 'code-server/lib/vscode/extensions']) {
    npm('install --omit=dev --ignore-scripts --no-audit --no-fund', path.join(folder, part));
  }
  buildNativeModules(folder);
  fs.writeFileSync(stampFile, `${stamp}\n`);
  return folder;
}

export const nodeOf = (install) =>
  path.join(install, 'node/bin', process.platform === 'win32' ? 'node.exe' : 'node');

function nodePackage() {
  const { platform, arch } = process;
  const prefix = platform === 'darwin' && arch === 'arm64' ? 'node-bin' : 'node';
  return `${prefix}-${platform === 'win32' ? 'win' : platform}-${arch}@${NODE_VERSION}`;
}

/** Under "npm run", npm's variables would point a nested npm at this project. */
export function withoutNpmContext() {
  return Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(config_local_prefix|package_)/i.test(name)),
  );
}

function npm(command, cwd, env = {}) {
  const options = { cwd, env: { ...withoutNpmContext(), ...env }, encoding: 'utf8', stdio: 'pipe' };
  return execSync(`npm ${command} --loglevel=error`, { ...options, maxBuffer: Infinity });
}

function unpack(spec, folder, name) {
  const archive = npm(`pack ${spec}`, folder).trim().split('\n').at(-1);
  fs.rmSync(path.join(folder, name), { recursive: true, force: true });
  fs.mkdirSync(path.join(folder, name));
  execFileSync('tar', ['-xzf', archive, '-C', name, '--strip-components=1', '--no-same-owner'], {
    cwd: folder,
  });
  fs.rmSync(path.join(folder, archive));
}

/** These give VS Code its log files and a watchdog. It runs without them, so no compiler is required. */
function buildNativeModules(folder) {
  try {
    npm('rebuild @vscode/spdlog @vscode/native-watchdog', path.join(folder, 'code-server/lib/vscode'), {
      PATH: [path.dirname(nodeOf(folder)), process.env.PATH].join(path.delimiter),
      npm_config_nodedir: path.join(folder, 'node'),
      JOBS: '2',
    });
  } catch {
    console.log(
      "VS Code's native modules could not be built (python3, make, g++), so its Output view stays empty.",
    );
  }
}
