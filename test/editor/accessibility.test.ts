import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, it } from 'vitest';
import { fixture } from '../support/scratch';
import { inEachTheme, violations } from './support/axe';
import { CrashPage } from './support/crash-page';
import { crashWithStacks, SAMPLE_FILES, sampleFiles } from './support/crashes';
import { describeInVsCode } from './support/vscode';

describeInVsCode('the crash page without a mouse or without sight', {}, (vscode) => {
  it('works by keyboard alone', async () => {
    const { workbench } = await vscode.show(sampleFiles(...SAMPLE_FILES));
    const { keyboard } = workbench.page;
    const crash = new CrashPage(workbench);
    const press = async (...keys: string[]) => {
      for (const key of keys) await keyboard.press(key);
    };
    const tabTo = async (target: ReturnType<CrashPage['row']>, key = 'Tab') => {
      await target.waitFor();
      for (let left = 60; !(await target.evaluate((element) => element.matches(':focus'))); left--) {
        expect(left, `${target} is not reached by ${key}`).toBeGreaterThan(0);
        await press(key);
      }
    };

    await workbench.openFile('crash.dmp');
    await crash.selectedRow('apply_fee').waitFor();
    await crash.view.getByRole('tree', { name: 'Frames' }).and(crash.view.locator(':focus')).waitFor();
    await press('End', 'ArrowUp', 'ArrowUp');
    await crash.selectedRow(/^4\s*bank::Ledger::settle/).waitFor();
    await press('ControlOrMeta+C');
    await expect.poll(() => workbench.clipboard()).toMatch(/settle.*ledger\.cpp:33/);
    await tabTo(crash.view.getByRole('button', { name: /label.*round 7/ }));
    await press('Enter');
    await crash.view.locator('.variable', { hasText: /^\[0\].*114/ }).waitFor();
    await tabTo(crash.view.locator('.registers li', { hasText: 'rsp' }).getByRole('button'));
    await press('Enter');
    await crash.view.getByRole('listbox', { name: 'Bytes' }).and(crash.view.locator(':focus')).waitFor();

    await tabTo(crash.tab('Memory'), 'Shift+Tab');
    await press('Home', 'ArrowRight');
    await tabTo(crash.view.getByRole('tree', { name: 'Threads' }));
    await crash.selectedRow('Crashed').waitFor();
    await press('ArrowDown');
    await crash.selectedRow(/^0/).waitFor();
    await press('ArrowLeft');
    await crash.selectedRow('Crashed').waitFor();
    await press('ArrowLeft');
    await crash.view.getByRole('treeitem', { name: /Crashed/, expanded: false }).waitFor();

    await press('ControlOrMeta+F');
    await crash.view.getByRole('textbox', { name: 'Filter' }).and(crash.view.locator(':focus')).waitFor();
    await keyboard.type('apply_fee');
    await expect.poll(() => crash.rows().count()).toBe(2);
    await press('ArrowDown', 'End', 'Enter');
    await workbench.waitForCursor('ledger.cpp', 13);
  });

  it('passes axe on every tab and in every state, in each kind of theme', async () => {
    const sample = sampleFiles(...SAMPLE_FILES);
    const { workbench } = await vscode.show({
      ...sample,
      'all.uecrash': zipSync({
        'first.zip': zipSync({ 'a.dmp': sample['crash.dmp'], 'settings.ini': Buffer.from('volume=11\n') }),
        'b.dmp': gunzipSync(fs.readFileSync(fixture('editor/windows/crash.dmp.gz'))),
        'c.dmp': crashWithStacks([['store']]).dump.subarray(0, -40),
      }),
      'empty.dmp': '',
    });
    const crash = await CrashPage.open(workbench, 'all.uecrash');
    await workbench.command('View: Keep Editor');
    const found: string[] = [];
    await inEachTheme(workbench, crash.view, async (theme) => {
      const check = async (state: string) => {
        found.push(...(await violations(crash.view)).map((text) => `${theme}, ${state}: ${text}`));
        if (state === 'Stack') await workbench.screenshot(`axe ${theme}`);
      };
      const choose = async (name: string) => {
        await crash.tab('Crashes').click();
        await crash.row(name).click();
      };
      await choose('a.dmp');
      await crash.excerptLine().waitFor();
      await crash.inspector(/Variables.*Disassembly/).waitFor();
      await check('Stack');
      for (const tab of ['Threads', 'Modules', 'Details', 'Memory', 'Streams', 'Attachments', 'Crashes']) {
        await crash.tab(tab).click();
        await crash.selectedRow(/./).first().waitFor();
        await check(tab);
      }
      await crash.filter().fill('nothing has this');
      await crash.panel.getByText('Nothing here matches').waitFor();
      await check('no match');
      await crash.filter().fill('');
      await choose('b.dmp');
      await crash.inspector('Looked in').waitFor();
      await check('no symbols');
      await choose('c.dmp');
      await crash
        .notice(/damaged|cut off/)
        .first()
        .waitFor();
      await check('damaged');

      await CrashPage.open(workbench, 'empty.dmp');
      await crash.button('Open as Text').waitFor();
      await check('failure');
      await CrashPage.open(workbench, 'all.uecrash');
    });
    expect(found, found.join('\n')).toEqual([]);
  });
});
