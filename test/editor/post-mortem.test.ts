import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { CrashPage } from './support/crash-page';
import { SAMPLE_FILES, sampleFiles } from './support/crashes';
import { describeInVsCode } from './support/vscode';

describeInVsCode('after the crash', {}, (vscode) => {
  async function openSample() {
    const { workbench, folder } = await vscode.show(sampleFiles(...SAMPLE_FILES));
    await (await CrashPage.open(workbench, 'crash.dmp')).headline(/apply_fee/).waitFor();
    return { folder, workbench, page: workbench.page };
  }

  it("debugs a dump in VS Code's own views", async () => {
    const { workbench, page } = await openSample();
    const row = (view: string, text: string | RegExp) =>
      page.locator(`.debug-${view} .monaco-list-row`, { hasText: text }).first();
    await workbench.editorAction('Debug This Crash').click();
    await workbench.waitForCursor('ledger.cpp', 13);
    await page.locator('.exception-widget', { hasText: 'Wrote through a null pointer' }).waitFor();

    await row('call-stack', /^bank::Ledger::settle\(int\)ledger/).click();
    await row('variables', /label =\s*"round 7"/).waitFor();
    await page.locator('.pane-header', { hasText: /^Watch/i }).hover();
    await page.getByRole('button', { name: 'Add Expression' }).click();
    await page.keyboard.type('this->posted\n');
    await row('watch', /this->posted =\s*2/).waitFor();
    await page
      .locator('.view-line span', { hasText: /^\W*label\W*$/ })
      .first()
      .hover();
    await page.locator('.debug-hover-widget', { hasText: 'round 7' }).waitFor();
    await workbench.screenshot('debug variables');

    await page.keyboard.press('F10');
    await workbench.toast('cannot run on from here').waitFor();
    await row('call-stack', /apply_fee/).click();
    await workbench.command('Open Disassembly View');
    await page.locator('.disassembly-view', { hasText: 'mov [rax+8], rdx' }).waitFor();
    await workbench.screenshot('debug disassembly');
  });

  it('exports a sanitized dump and a core file', async () => {
    const { folder, workbench, page } = await openSample();
    for (const [command, name, words, magic] of [
      ['Export Sanitized Dump…', 'shared.dmp', 'Its stacks are the same', 'MDMP'],
      ['Export as Core File…', 'shared.core', 'Open it in gdb', '\x7fELF'],
    ]) {
      await workbench.command(`Crashscene: ${command}`);
      await workbench.chooseInDialog(path.join(folder, name));
      await page.locator('.monaco-dialog-box', { hasText: words }).waitFor();
      await workbench.screenshot(`export ${name}`);
      await page.keyboard.press('Escape');
      expect(fs.readFileSync(path.join(folder, name), 'latin1').slice(0, 4)).toBe(magic);
    }
  });
});
