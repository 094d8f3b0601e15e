import { expect, it } from 'vitest';
import { scratchFolder } from '../support/scratch';
import { CrashPage } from './support/crash-page';
import { crashWithStacks, numberedLines, SAMPLE, SAMPLE_FILES, sampleFiles } from './support/crashes';
import { describeInVsCode } from './support/vscode';

describeInVsCode('a dump in the editor', {}, (vscode) => {
  it('goes from a frame of a real crash to its source, and steps from there', async () => {
    const { workbench } = await vscode.show(sampleFiles(...SAMPLE_FILES));
    const crash = await CrashPage.open(workbench, 'crash.dmp');
    await crash.headline(/null pointer.*apply_fee/).waitFor();
    await crash.view.locator('.owner', { hasText: 'workspace' }).waitFor();
    expect(await crash.excerptLine().innerText()).toMatch(/^13\s+slot\.store\(amount - Fee\);/);
    expect(await crash.view.locator('.facts').innerText()).toMatch(/ledger[^]*Linux[^]*amd64[^]*20\d\d/);
    expect(await crash.row('apply_fee').innerText()).toMatch(/inline\s+ledger\.cpp\s*:13\s+ledger/);

    await crash.row('apply_fee').click();
    await workbench.waitForCursor('ledger.cpp', 13);
    await crash.inspector(/apply_fee.*Registers.*rip.*Disassembly.*mov/).waitFor();
    await workbench.page
      .locator('.view-overlays [class*="TextEditorDecorationType"]')
      .waitFor({ state: 'attached' });

    await workbench.command('Crashscene: Go to Caller');
    await workbench.waitForCursor('ledger.cpp', 23);
    await crash.selectedRow('Ledger::post').waitFor();
    await workbench.page.keyboard.press('Control+Alt+PageUp');
    await workbench.waitForCursor('ledger.cpp', 13);

    await crash.row(/^4\s*bank::Ledger::settle/).click();
    await workbench.waitForCursor('ledger.cpp', 33);
    await crash.view.locator('.variable', { hasText: /label.*round 7/ }).click();
    await crash.view.locator('.variable', { hasText: /^\[0\].*114/ }).waitFor();

    await workbench.page.keyboard.press('ControlOrMeta+F');
    await crash.view.locator('vscode-text-field:focus-within').waitFor();
    await workbench.page.keyboard.type('settlement');
    await expect.poll(() => crash.rows().count()).toBe(1);
    for (const key of ['ArrowDown', 'Enter']) await workbench.page.keyboard.press(key);
    await workbench.waitForCursor('ledger.cpp', 40);

    expect(await workbench.offeredCommands('Crashscene: Export')).toContain(
      'Crashscene: Export as Core File…',
    );
    await crash.button('Copy as Markdown').click();
    await expect.poll(() => workbench.clipboard()).toMatch(/^### .*null pointer[^]*ledger\.cpp:13/);
  });

  it('shows a dump that VS Code was given at the very start, before it knew the extension', async () => {
    const workbench = await vscode.startWith(SAMPLE, `${SAMPLE}/crash.dmp`);
    await new CrashPage(workbench).row('apply_fee').waitFor();
    expect(await workbench.page.locator('.tab[data-resource-name="crash.dmp"]').count()).toBe(1);
  });

  it('shows threads, modules, details, memory and streams, and keeps its state while hidden', async () => {
    const { workbench } = await vscode.show({ ...sampleFiles(...SAMPLE_FILES), 'notes.md': '' });
    const crash = await CrashPage.open(workbench, 'crash.dmp');
    await crash.row('apply_fee').waitFor();
    await crash.view.locator('.registers li', { hasText: 'rsp' }).getByRole('button').click();
    await crash.selectedRow('Stack of thread').first().waitFor();
    await crash.row(/Ledger::settle.* \+ 0x/).waitFor();
    await crash.filter().fill('0x1234');
    await crash.notice('no memory at 0x1234').waitFor();

    await crash.tab('Threads').click();
    await crash.row(/Thread 1.*Crashed/).waitFor();
    await crash.tab('Details').click();
    await crash.row(/Command line.*\/srv\/demo\/ledger/).waitFor();
    await crash.tab('Streams').click();
    await crash.row(/LinuxCmdLine/i).click();
    await crash.row('2f 73 72 76').waitFor();
    await crash.tab('Modules').click();
    await crash.row(/ledger.*Loaded/).waitFor();
    await crash.filter().fill('libgcc');
    await crash.selectedRow('libgcc').waitFor();

    await workbench.command('View: Keep Editor');
    await workbench.openFile('notes.md');
    await workbench.activeTab('notes.md').waitFor();
    await workbench.openFile('crash.dmp');
    await crash.selectedRow('libgcc').waitFor();
    expect(await crash.filter().inputValue()).toBe('libgcc');
  });

  it('folds a 100,000-frame recursion and groups 1,000 threads, rendering only what is in view', async () => {
    const recursion = [...Array(100_000).fill('descend|C:\\ci\\tree.c|2'), 'main|C:\\ci\\tree.c|7'];
    const others = Array.from({ length: 999 }, (_, at) => [at < 500 ? 'idle' : `job_${at}`, 'worker']);
    const { dump, sym } = crashWithStacks([recursion, ...others]);
    const { workbench } = await vscode.show({ 'deep.dmp': dump, 'app.sym': sym, 'tree.c': numberedLines(9) });
    const crash = await CrashPage.open(workbench, 'deep.dmp');
    await crash.row(/repeats 99,99\d more times/).click();
    await crash.row(/^9\s*descend/).waitFor();
    await workbench.page.keyboard.press('End');
    await crash.selectedRow(/^100000\s*main/).waitFor();
    expect(await crash.rows().count()).toBeLessThan(100);

    await crash.tab('Threads').click();
    await crash.row(/500 threads.*idle/).waitFor();
    await crash.filter().fill('job_998');
    await crash.row('Thread 999').click();
    await crash.button('Thread 999, id 1000').click();
    await crash.notice('the stack of thread 999').waitFor();
    await crash.selectedRow('job_998').waitFor();
  });

  it('asks once about a tie, and learns from locating a missing file', async () => {
    const { dump, sym } = crashWithStacks([
      ['a|/ci/util.c|3', 'b|/ci/io.c|4', 'c|/far/lib/one.c|5', 'd|/far/lib/two.c|6'],
    ]);
    const text = numberedLines(9);
    const twins = Object.fromEntries(
      ['old/util.c', 'new/util.c', 'old/io.c', 'new/io.c'].map((name) => [name, text]),
    );
    const elsewhere = scratchFolder({ 'lib/one.c': text, 'lib/two.c': text });
    const { workbench } = await vscode.show({ 'crash.dmp': dump, 'app.sym': sym, ...twins });
    const crash = await CrashPage.open(workbench, 'crash.dmp');
    await crash.ownFrame().waitFor();
    await crash.row('util.c').click();
    await workbench.quickPickRow('new/util.c').click();
    await workbench.waitForCursor('util.c', 3);
    await crash.button('new/util.c:3').waitFor();
    await crash.row('io.c').click();
    await workbench.waitForCursor('io.c', 4);

    await crash.row('one.c').click();
    await workbench
      .toast('/far/lib/one.c is not in the workspace')
      .getByRole('button', { name: 'Locate…' })
      .click();
    await workbench.chooseInDialog(`${elsewhere}/lib/one.c`);
    await workbench.waitForCursor('one.c', 5);
    await crash.row('two.c').click();
    await workbench.waitForCursor('two.c', 6);
  });

  it('says what a file is that is no dump, and shows what is left of a cut-off one', async () => {
    const { 'crash.dmp': whole } = sampleFiles('crash.dmp');
    const { workbench } = await vscode.show({
      'cut.dmp': whole.subarray(0, whole.length - 4000),
      'empty.dmp': '',
      'kernel.dmp': Buffer.concat([Buffer.from('PAGEDU64'), Buffer.alloc(8192)]),
      'shop.dmp': '--\n-- PostgreSQL database dump\n--\n\nCREATE TABLE orders (id integer);\n',
    });
    const cut = await CrashPage.open(workbench, 'cut.dmp');
    await cut.view
      .getByText(/SIGSEGV/)
      .first()
      .waitFor();
    await cut
      .notice(/damaged|cut off/)
      .first()
      .waitFor();
    for (const [file, cause] of [
      ['empty.dmp', /is empty/],
      ['kernel.dmp', /Windows kernel dump/],
      ['shop.dmp', /PostgreSQL|database/],
    ] as const) {
      await (await CrashPage.open(workbench, file)).view.getByRole('alert').getByText(cause).waitFor();
    }
    await cut.button('Open as Text').click();
    await workbench.page.locator('.view-line', { hasText: 'orders' }).waitFor();
  });
});
