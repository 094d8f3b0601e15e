import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { TestRepository } from '../support/git-repository';
import { serve } from '../support/loopback';
import { buildMinidump } from '../support/minidump-builder';
import { fixture, scratchFolder } from '../support/scratch';
import { expand, groupOpenCsv, WORKSPACE } from './support/bucket-view';
import { CrashPage } from './support/crash-page';
import { sampleFiles } from './support/crashes';
import { describeInVsCode } from './support/vscode';

const THREE_LINES = '// one\n// two\n// three\n';
const LEDGER = sampleFiles('src/ledger.cpp')['src/ledger.cpp'].toString();
const CRASHING = 'slot.store(amount - Fee);';
const windowsFile = (name: string) => fs.readFileSync(fixture(`editor/windows/${name}`));
const noteOf = (crash: CrashPage, text: string | RegExp) =>
  crash.view.locator('.drift-note', { hasText: text });

function windowsCrashWithThreeLinesAdded() {
  const repository = new TestRepository(
    scratchFolder({
      'crash.dmp': gunzipSync(windowsFile('crash.dmp.gz')),
      'build/editor.exe': windowsFile('editor.exe'),
      'build/editor.pdb': gunzipSync(windowsFile('editor.pdb.gz')),
    }),
  );
  const source = windowsFile('editor.cpp').toString();
  repository.commit('Lay out pages', { 'src/editor.cpp': source }, { date: '2024-02-01T00:00Z' });
  repository.commit('Add notes', { 'src/editor.cpp': THREE_LINES + source });
  return { repository, source };
}

describeInVsCode('source drift', { settings: { 'files.autoSave': 'off' } }, (vscode) => {
  it('lands on the right line after lines were inserted above it, and says when it is gone', async () => {
    const { repository, source } = windowsCrashWithThreeLinesAdded();
    const workbench = await vscode.open(repository.folder);
    const { page } = workbench;
    const crash = await CrashPage.open(workbench, 'crash.dmp');
    await noteOf(crash, /This was line \d+ in [0-9a-f]{8}/).waitFor();
    await noteOf(crash, 'Lay out pages').waitFor();
    const built = Number(/line (\d+)/.exec(await noteOf(crash, 'This was').innerText())[1]);
    const crashing = source.split('\n')[built - 1].trim();
    expect((await crash.excerptLine().innerText()).replace(/\s+/g, ' ')).toBe(`${built + 3} ${crashing}`);

    await crash.row(/reflow_page.*editor\.cpp:31 → 34/).click();
    await workbench.waitForCursor('editor.cpp', 34);
    await crash.excerptLine().click();
    await workbench.waitForCursor('editor.cpp', built + 3);
    await workbench.screenshot('drift moved');

    await workbench.command('Delete Line');
    await noteOf(crash, `Line ${built} of editor.cpp has been removed`).waitFor();
    await crash.row(`editor.cpp:${built} → removed`).waitFor();
    expect(fs.readFileSync(repository.file('src/editor.cpp'), 'utf8')).toContain(crashing);
    expect(await crash.excerptLine().innerText()).toContain(crashing);
    await crash.excerptLine().click();
    await workbench.toast('has been removed').waitFor();
    await workbench.screenshot('drift gone');
    await workbench.toast('has been removed').getByRole('button', { name: 'Show as built' }).click();
    await page.locator('.tab.active', { hasText: /editor \([0-9a-f]{8}\)\.cpp/ }).waitFor();
    await page.locator('[id="status.editor.selection"]').getByText(`Ln ${built},`).waitFor();
    await page.keyboard.type('x');
    await page
      .getByText(/Cannot edit in read-only|is read-only/)
      .first()
      .waitFor();
    await workbench.screenshot('drift as built');

    await noteOf(crash, 'Lay out pages').getByRole('button').click();
    await page
      .locator('.view-line', { hasText: /Lay\sout\spages/ })
      .first()
      .waitFor();
  });

  it('asks once for the revision of a build that names none, and follows a rename', async () => {
    const repository = new TestRepository(scratchFolder(sampleFiles('crash.dmp', 'build/ledger')));
    repository.commit('Settle accounts', { 'src/ledger.cpp': LEDGER }, { date: '2001-01-01T00:00Z' });
    repository.commit('Add notes', { 'src/ledger.cpp': THREE_LINES + LEDGER }, { date: '2090-01-01T00:00Z' });
    const workbench = await vscode.open(repository.folder);
    const crash = await CrashPage.open(workbench, 'crash.dmp');
    await noteOf(crash, 'seems to have changed').waitFor();
    await crash.excerptLine().click();
    await workbench.toast('seems to have changed').waitFor();
    await workbench.command('Notifications: Clear All Notifications');
    await crash.row('Ledger::post').click();
    await workbench.waitForCursor('ledger.cpp', 23);
    expect(await workbench.toast('seems to have changed').count()).toBe(0);

    await crash.button('Choose the revision…').click();
    await workbench.quickPickRow('Settle accounts').waitFor();
    await workbench.screenshot('drift ask');
    await workbench.quickPickRow('Settle accounts').click();
    await workbench.waitForCursor('ledger.cpp', 16);

    await workbench.command('View: Close All Editors');
    repository.commit('Rename', { 'src/ledger.cpp': null, 'bank/books.cpp': THREE_LINES.repeat(2) + LEDGER });
    await CrashPage.open(workbench, 'crash.dmp');
    await noteOf(crash, 'This was ledger.cpp:13').waitFor();
    expect(await crash.excerptLine().innerText()).toContain(CRASHING);
    await crash.row('apply_fee').click();
    await workbench.waitForCursor('books.cpp', 19);
  });

  it("carries the debugger's frames, with their variables from the PDB", async () => {
    const workbench = await vscode.open(windowsCrashWithThreeLinesAdded().repository.folder);
    await noteOf(await CrashPage.open(workbench, 'crash.dmp'), 'This was line').waitFor();
    await workbench.editorAction('Debug This Crash').click();
    await workbench.page.locator('.exception-widget').waitFor();
    await workbench.page.locator('.debug-call-stack .monaco-list-row', { hasText: 'reflow_page' }).click();
    await workbench.waitForCursor('editor.cpp', 34);
    await workbench.page
      .locator('.debug-variables .monaco-list-row', { hasText: /columns =\s*\{0, 81,/ })
      .waitFor();
  });

  it("carries a log's line from the tag of its version", async () => {
    const log = [
      'Process:               ledger [71]',
      'Version:               1.4.0 (12)',
      'Exception Type:        EXC_BAD_ACCESS (SIGSEGV)',
      'Crashed Thread:        0',
      '',
      'Thread 0 Crashed:',
      '0  ledger  0x100003f10 store + 16 (ledger.cpp:9)',
      '1  ledger  0x100003f50 apply_fee + 32 (ledger.cpp:13)',
      '',
    ].join('\n');
    const repository = new TestRepository(scratchFolder({ 'ledger.crash': log }));
    repository.commit('Settle accounts', { 'src/ledger.cpp': LEDGER }, { tag: 'v1.4.0' });
    repository.commit('Add notes', { 'src/ledger.cpp': THREE_LINES + LEDGER });
    const workbench = await vscode.open(repository.folder);
    const crash = await CrashPage.open(workbench, 'ledger.crash');
    await noteOf(crash, 'This was line 9 in v1.4.0').waitFor();
    await crash.row('apply_fee').click();
    await workbench.waitForCursor('ledger.cpp', 16);

    await crash.button('Open as Text').click();
    await workbench.followLink('ledger');
    await workbench.waitForCursor('ledger.cpp', 12);
  });

  it("carries a bucket's line from the tag of its latest crash", async () => {
    const repository = new TestRepository(scratchFolder({ 'week.csv': WORKSPACE['week.csv'] }));
    repository.commit('Add up orders', { 'src/order.cpp': WORKSPACE['src/order.cpp'] }, { tag: 'v1.1' });
    repository.commit('Add notes', { 'src/order.cpp': THREE_LINES + WORKSPACE['src/order.cpp'] });
    const workbench = await vscode.open(repository.folder);
    await groupOpenCsv(workbench);
    await expand(workbench, /3× Order::total/);
    await workbench.treeItem('order.cpp:3').first().click();
    await workbench.waitForCursor('order.cpp', 6);
  });

  it('downloads a file from debuginfod only after consent that names the host', async () => {
    const server = await serve({}, ({ url }, response) =>
      /\/source\/.*ledger\.cpp$/.test(url) ? response.end(LEDGER) : response.writeHead(404).end(),
    );
    const asked = () => server.paths().filter((path) => path.includes('/source/'));
    const settings = JSON.stringify({ 'crashscene.symbolPaths': [server.url] });
    const workbench = await vscode.open(
      scratchFolder({ ...sampleFiles('crash.dmp', 'build/ledger'), '.vscode/settings.json': settings }),
    );
    const crash = await CrashPage.open(workbench, 'crash.dmp');
    await crash.ownFrame().waitFor();
    await crash.row('apply_fee').click();
    const consent = workbench.toast(`Download from 127.0.0.1:${server.port}?`);
    await consent.waitFor();
    await workbench.screenshot('drift consent');
    expect(asked()).toEqual([]);
    await consent.getByRole('button', { name: 'Download', exact: true }).click();
    await workbench.waitForCursor('ledger (as built).cpp', 13);
    await crash.excerptLine().getByText('Fee').waitFor();
    expect(asked()).toHaveLength(1);
  });

  it("downloads the file that a PDB's Source Link names", async () => {
    const source = fs.readFileSync(fixture('drift/scale.c'));
    const server = await serve({}, (_, response) => response.end(source));
    const pdb = gunzipSync(fs.readFileSync(fixture('drift/sourcelink.pdb.gz')));
    const origin = 'https://sources.example';
    pdb.write(server.url.padEnd(origin.length, '/'), pdb.indexOf(origin));
    const id = { guid: 'FF8BF7522403A8F04C4C44205044422E', age: 1, file: 'sourcelink.pdb' };
    const dump = buildMinidump({
      cpu: 'amd64',
      os: 'windows',
      modules: [{ path: 'C:\\app\\sourcelink.dll', base: 0x40_0000, size: 0x4000, pdb: id }],
      threads: [{ registers: { rip: 0x40_1002, rsp: 0x7000 }, stack: { base: 0x7000, words: [0] } }],
      exception: { code: 0xc000_0005, parameters: [0, 4] },
    });
    const { workbench } = await vscode.show({ 'crash.dmp': dump, 'sourcelink.pdb': pdb });
    const crash = await CrashPage.open(workbench, 'crash.dmp');
    await crash.button(`Download from 127.0.0.1:${server.port}`).waitFor();
    await workbench.screenshot('drift source link');
    expect(server.paths()).toEqual([]);
    await crash.button('Download from').click();
    await workbench.waitForCursor('scale (as built).c', 5);
    await crash.excerptLine().getByText('total + item[').waitFor();
    expect(server.paths()).toEqual([expect.stringMatching(/\/3f9a1c27\w+\/scale\.c$/)]);
  });
});

describeInVsCode('source drift in an untrusted workspace', { untrusted: true }, (vscode) => {
  it('warns of the checksum, and reads the history only once it is trusted', async () => {
    const repository = new TestRepository(
      scratchFolder({
        'crash.dmp': gunzipSync(windowsFile('crash.dmp.gz')),
        'build/editor.pdb': gunzipSync(windowsFile('editor.pdb.gz')),
      }),
    );
    repository.commit('Lay out pages', { 'src/editor.cpp': windowsFile('editor.cpp') });
    repository.commit('Add notes', { 'src/editor.cpp': THREE_LINES + windowsFile('editor.cpp') });
    const workbench = await vscode.open(repository.folder);
    const crash = await CrashPage.open(workbench, 'crash.dmp');
    await noteOf(crash, 'its checksum differs').waitFor();
    await workbench.trust();
    await noteOf(crash, 'This was line').waitFor();
  });
});
