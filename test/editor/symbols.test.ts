import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { serve } from '../support/loopback';
import { fixture, scratchFolder } from '../support/scratch';
import { CrashPage } from './support/crash-page';
import { crashWithStacks, DEBUG_ID, sampleFiles } from './support/crashes';
import { describeInVsCode } from './support/vscode';

const { dump, sym } = crashWithStacks([['store|C:\\ci\\app.c|3', 'main|C:\\ci\\app.c|7']]);
const SYM_ON_SERVER = `/app.pdb/${DEBUG_ID}/app.sym`;
const NOT_WATCHED = JSON.stringify({
  'files.watcherExclude': { '**/build/**': true },
  'files.exclude': { build: true },
});

const read = (name: string) => fs.readFileSync(fixture(`editor/windows/${name}`));

describeInVsCode('symbols in the editor', {}, (vscode) => {
  it('gives a clickable stack for a Windows dump with its build/ and src/, with no setting', async () => {
    const { workbench } = await vscode.show({
      '.gitignore': 'build\n',
      'crash.dmp': gunzipSync(read('crash.dmp.gz')),
      'build/editor.exe': read('editor.exe'),
      'build/editor.pdb': gunzipSync(read('editor.pdb.gz')),
      'src/editor.cpp': read('editor.cpp'),
    });
    const crash = await CrashPage.open(workbench, 'crash.dmp');
    await crash.headline(/null pointer.*set_width/).waitFor();
    await crash.button('Use Microsoft’s symbol server').waitFor();
    await crash.ownFrame().waitFor();
    await crash.row('reflow_page').click();
    await workbench.waitForCursor('editor.cpp', 31);
  });

  it('takes a Windows dump whose PDB is somewhere else to the line and the variables', async () => {
    const archive = scratchFolder({
      'empty/notes.txt': '',
      'builds/1.2/editor.pdb': gunzipSync(read('editor.pdb.gz')),
    });
    const { workbench } = await vscode.show({
      'crash.dmp': gunzipSync(read('crash.dmp.gz')),
      'src/editor.cpp': read('editor.cpp'),
    });
    const crash = await CrashPage.open(workbench, 'crash.dmp');
    await crash.notice(/No symbols were found for editor\.exe.* need editor\.pdb of this build/).waitFor();
    await workbench.screenshot('pdb 1 missing');

    await crash.button('Search a folder…').click();
    await workbench.chooseInDialog(`${archive}/empty/`);
    await workbench
      .toast('holds no symbols for editor.exe')
      .getByRole('button', { name: 'Show Output' })
      .click();
    await workbench.page
      .locator('.output-view .view-line', { hasText: /editor\.exe:\snot\sfound/ })
      .first()
      .waitFor();
    await workbench.command('View: Toggle Panel Visibility');

    await crash.button('Search a folder…').click();
    await workbench.chooseInDialog(`${archive}/builds/`);
    await crash.excerptLine().getByText('first[i].width = w;').waitFor();
    await workbench.screenshot('pdb 2 found');

    await crash.row('reflow_page').click();
    await workbench.waitForCursor('editor.cpp', 31);
    await crash.view.locator('.variable', { hasText: /columns.*\{0, 81,/ }).waitFor();
    await workbench.screenshot('pdb 3 variables');
  });

  it('updates by itself when a build brings the symbols to a folder that is not watched', async () => {
    const folder = scratchFolder({
      ...sampleFiles('crash.dmp', 'src/ledger.cpp'),
      '.vscode/settings.json': NOT_WATCHED,
    });
    const crash = await CrashPage.open(await vscode.open(folder), 'crash.dmp');
    await crash.notice('No symbols were found for ledger').waitFor();
    fs.mkdirSync(path.join(folder, 'build/release'), { recursive: true });
    fs.writeFileSync(path.join(folder, 'build/release/ledger'), sampleFiles('build/ledger')['build/ledger']);
    await crash.row('apply_fee').waitFor();
    expect(await crash.notice('No symbols').count()).toBe(0);
  });

  it('says why not, uses another build only with a lasting warning, and takes located symbols', async () => {
    const otherBuild = sym.replace(DEBUG_ID, `${'F'.repeat(32)}1`);
    const elsewhere = scratchFolder({ 'renamed.sym': sym });
    const { workbench } = await vscode.show({ 'crash.dmp': dump, 'build/app.sym': otherBuild });
    const crash = await CrashPage.open(workbench, 'crash.dmp');
    await crash
      .notice(/build\/app\.sym is from another build: its id is f{8}.*the dump needs 01234567/i)
      .waitFor();
    await crash.inspector(/Looked in/).waitFor();

    await crash.button('Use anyway').click();
    await crash.row('store').waitFor();
    await workbench.command('View: Close All Editors');
    await CrashPage.open(workbench, 'crash.dmp');
    await crash.notice('The symbols of app.exe may be from another build').waitFor();
    await crash.button('Stop using them').click();
    await crash.row('app.exe + 0x1010').waitFor();

    await crash.button('Locate symbols…').click();
    await workbench.chooseInDialog(path.join(elsewhere, 'renamed.sym'));
    await crash.row('store').waitFor();
    await expect.poll(() => crash.notice('another build').count()).toBe(0);
  });

  it('shows the progress of a download, and cancels it', async () => {
    let closed = false;
    const server = await serve({
      [SYM_ON_SERVER](_, response) {
        response.writeHead(200, { 'content-length': 8 * 1024 * 1024 }).on('close', () => (closed = true));
        const timer = setInterval(
          () => (closed ? clearInterval(timer) : response.write(sym.padEnd(4096, '\n'))),
          200,
        );
      },
    });
    const settings = JSON.stringify({ 'crashscene.symbolPaths': [server.url] });
    const workbench = await vscode.open(
      scratchFolder({ 'crash.dmp': dump, '.vscode/settings.json': settings }),
    );
    const crash = await CrashPage.open(workbench, 'crash.dmp');
    await crash.view.getByText(/Downloading symbols for app\.exe.* of 8\.0 MB/).waitFor();
    await crash.row('app.exe + 0x1010').waitFor();
    await crash.button('Cancel').click();
    await expect.poll(() => closed).toBe(true);
    await crash.view.locator('div.progress').waitFor({ state: 'detached' });
  });

  it("downloads through VS Code's proxy", async () => {
    // Loopback addresses bypass a proxy. This spelling of our own server does not.
    const server = await serve({});
    const url = `http://0.0.0.0:${server.port}`;
    const proxy = await serve({ [url + SYM_ON_SERVER]: sym });
    vscode.changeSettings({ 'http.proxy': proxy.url, 'crashscene.symbolPaths': [url] });
    const crash = await CrashPage.open(await vscode.open(scratchFolder({ 'crash.dmp': dump })), 'crash.dmp');
    await expect.poll(() => [...proxy.paths(), ...server.paths()]).not.toEqual([]);
    expect(server.paths()).toEqual([]);
    await crash.row('store').waitFor();
  });

  it('opens an ELF core', async () => {
    const core = gunzipSync(fs.readFileSync(fixture('cores/amd64-kernel.core.gz')));
    const { workbench } = await vscode.show({ 'core.26631': core });
    const crash = await CrashPage.open(workbench, 'core.26631');
    await crash.view
      .getByText(/SIGSEGV.*0x18/)
      .first()
      .waitFor();
    await crash.inspector(/rip\s*0x0000557454eab189/).waitFor();
  });
});
