// Checks what users install: the .vsix, and the command from `npm pack` and from a git URL.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { unzipSync } from 'fflate';
import { PROJECT_ROOT } from '../vscode/install.mjs';
import { checkInstall, packedSqlite, run } from './check-install.mjs';

const MOST_VSIX_BYTES = 8_000_000;
/** ELF, PE, and Mach-O thin and universal. */
const NATIVE = /^(?:7f454c46|4d5a|c[ef]faedfe|cafebabe)/;

function checkVsix() {
  const { status, stdout, stderr } = spawnSync(process.execPath, ['scripts/package/write-vsix.mjs'], {
    cwd: PROJECT_ROOT,
    encoding: 'utf8',
  });
  assert.equal(status, 0, stdout + stderr);
  assert.doesNotMatch(stdout + stderr, /warning/i);

  const bytes = fs.readFileSync(path.join(PROJECT_ROOT, 'crashscene.vsix'));
  assert.ok(bytes.length < MOST_VSIX_BYTES, `the .vsix has ${bytes.length} bytes`);
  const files = unzipSync(bytes);
  for (const [name, content] of Object.entries(files)) {
    assert.doesNotMatch(Buffer.from(content.subarray(0, 4)).toString('hex'), NATIVE, `${name} is native`);
    assert.doesNotMatch(name, /\.map$/);
  }
  const text = (name) => new TextDecoder().decode(files[`extension/${name}`]);
  const { main, icon, contributes } = JSON.parse(text('package.json'));
  const named = JSON.stringify({ main, icon, contributes }).matchAll(
    /"(?:\.\/)?((?:dist|docs|media|syntaxes)\/[^"]+)"/g,
  );
  for (const [, name] of named)
    assert.ok(files[`extension/${name}`], `the manifest's ${name} is not packaged`);
  assert.match(text('dist/THIRD-PARTY-NOTICES.txt'), /^iced-x86 /m);
  console.log(`The .vsix has ${(bytes.length / 1e6).toFixed(1)} MB and no native binary.`);
}

/** A repository of the files as they are now, so that what is not yet committed is checked too. */
function snapshot(folder) {
  fs.mkdirSync(folder);
  const names = run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], PROJECT_ROOT);
  for (const name of names
    .split('\0')
    .filter((name) => name && fs.existsSync(path.join(PROJECT_ROOT, name)))) {
    fs.cpSync(path.join(PROJECT_ROOT, name), path.join(folder, name));
  }
  const author = [
    '-c',
    'user.name=Crashscene',
    '-c',
    'user.email=check@example.com',
    '-c',
    'commit.gpgsign=false',
  ];
  for (const args of [['init'], ['add', '.'], [...author, 'commit', '-m', 'Snapshot']])
    run('git', args, folder);
  return folder;
}

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'crashscene-packages-'));
try {
  // `npm pack` builds dist/ anew, so the .vsix is made of the same files.
  const tarball = run('npm', ['pack', '--pack-destination', scratch], PROJECT_ROOT).trim().split('\n').at(-1);
  checkVsix();
  const sqlite = packedSqlite(path.join(scratch, 'prebuilds'));
  const gitUrl = `git+${pathToFileURL(snapshot(path.join(scratch, 'repository')))}`;
  for (const [how, spec, global] of [
    ['from npm pack', path.join(scratch, tarball), false],
    ['from a git URL', gitUrl, false],
    ['globally from a git URL', gitUrl, true],
  ]) {
    await checkInstall(spec, path.join(scratch, how), { sqlite, global });
    console.log(`The command works when installed ${how}.`);
  }
} finally {
  fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
}
