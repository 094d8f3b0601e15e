// Installs the command far from the checkout, and has it do its main jobs.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PROJECT_ROOT, withoutNpmContext } from '../vscode/install.mjs';

const TOKEN = 'a-token-for-the-install-check';
const CRASHING_FUNCTION = /bank::apply_fee/;

export function run(program, args, cwd, env = {}) {
  // On Windows npm and the commands that it installs are batch files, which only a shell runs.
  const shell = process.platform === 'win32' && !['git', 'tar'].includes(program);
  const options = { cwd, shell, env: { ...withoutNpmContext(), ...env }, encoding: 'utf8', stdio: 'pipe' };
  const [command, ...rest] = [program, ...args].map((word) =>
    shell && /\s/.test(word) ? `"${word}"` : word,
  );
  return execFileSync(command, rest, options);
}

/** Offers the checkout's better-sqlite3 to its installer as a local prebuild, which spares minutes of compiling. */
export function packedSqlite(folder) {
  const installed = path.join(PROJECT_ROOT, 'node_modules/better-sqlite3');
  const { version } = JSON.parse(fs.readFileSync(path.join(installed, 'package.json'), 'utf8'));
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}`;
  fs.mkdirSync(folder);
  run('tar', ['-czf', `${name}.tar.gz`, '-C', installed, 'build/Release/better_sqlite3.node'], folder);
  return { version, env: { npm_config_better_sqlite3_local_prebuilds: folder } };
}

/** Returns the folders of the package and of its command. */
function install(spec, folder, { sqlite, global }) {
  fs.mkdirSync(folder);
  const project = { private: true, overrides: { 'better-sqlite3': sqlite.version } };
  fs.writeFileSync(path.join(folder, 'package.json'), JSON.stringify(project));
  const where = global ? ['--global', '--prefix', folder] : [];
  run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...where, spec], folder, sqlite.env);
  const packages = run('npm', ['root', ...where], folder).trim();
  const globalCommands = process.platform === 'win32' ? folder : path.join(folder, 'bin');
  return [path.join(packages, 'crashscene'), global ? globalCommands : path.join(packages, '.bin')];
}

export async function checkInstall(spec, folder, options) {
  const [installed, commands] = install(spec, folder, options);
  assert.ok(fs.existsSync(path.join(installed, 'dist/THIRD-PARTY-NOTICES.txt')), 'the notices are missing');
  const work = path.join(folder, 'work');
  fs.mkdirSync(work);
  fs.copyFileSync(path.join(installed, 'media/sample/crash.dmp'), path.join(work, 'crash.dmp'));
  const env = { CRASHSCENE_CACHE: path.join(folder, 'cache'), CRASHSCENE_TOKEN: TOKEN };
  const crashscene = (...args) => run(path.join(commands, 'crashscene'), args, work, env);
  const symbols = path.join(PROJECT_ROOT, 'media/sample/build');

  const report = crashscene('analyze', 'crash.dmp', '--symbols', symbols, '--variables');
  assert.match(report, /bank::Ledger::post\(unsigned long, long\) +at \S+ledger\.cpp:23/);
  assert.match(report, /amount: long int = 814/);
  assert.match(report, /mov \[rax\+8\], rdx/);
  const { buckets } = JSON.parse(crashscene('group', 'crash.dmp', '--symbols', symbols, '--json'));
  assert.match(buckets[0].title, CRASHING_FUNCTION);

  await withServer(installed, work, env, async (url) => {
    crashscene('upload-symbols', symbols, '--server', url);
    assert.match(await bucketOfUpload(url, path.join(work, 'crash.dmp')), CRASHING_FUNCTION);
  });
}

async function withServer(installed, cwd, env, use) {
  const args = [path.join(installed, 'dist/cli.js'), 'serve', '--port', '0'];
  const server = spawn(process.execPath, args, { cwd, env: { ...process.env, ...env } });
  const ended = once(server, 'close');
  let [output, log] = ['', ''];
  server.stderr.on('data', (chunk) => (log += chunk));
  try {
    const url = await new Promise((resolve, reject) => {
      server.stdout.on('data', (chunk) => {
        const [, address] = /listening on (\S+)\n/.exec((output += chunk)) ?? [];
        if (address) resolve(address);
      });
      ended.then(() => reject(new Error(`The server ended: ${log}`)), reject);
    });
    await use(url);
  } finally {
    server.kill();
    await ended;
  }
}

async function bucketOfUpload(url, dump) {
  const body = new FormData();
  body.set('upload_file_minidump', new Blob([fs.readFileSync(dump)]), 'crash.dmp');
  const receipt = await fetch(`${url}/submit`, { method: 'POST', body });
  assert.ok(receipt.ok, await receipt.text());
  for (const deadline = Date.now() + 120_000; Date.now() < deadline; await sleep(200)) {
    const reply = await fetch(`${url}/api/v1/buckets`, { headers: { authorization: `Bearer ${TOKEN}` } });
    const [bucket] = (await reply.json()).buckets;
    if (bucket) return bucket.title;
  }
  throw new Error('The server put the upload in no bucket.');
}
