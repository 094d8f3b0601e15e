import { zipSync } from 'fflate';
import { expect, it } from 'vitest';
import { buildMinidump } from '../support/minidump-builder';
import { CrashPage } from './support/crash-page';
import { crashpadAnnotations, crashWithStacks, numberedLines } from './support/crashes';
import { describeInVsCode } from './support/vscode';

const JAVA_LOG = `2026-03-01 10:00:00 INFO Starting
Exception in thread "main" java.lang.IllegalStateException: checkout failed
\tat com.shop.Order.submit(Order.java:8)
\tat com.shop.Main.main(Main.java:3)
Caused by: java.lang.ArithmeticException: / by zero
\tat com.billing.Order.share(Order.java:5)
\tat com.shop.Order.submit(Order.java:6)
\t... 1 more
`;
const JAVA_FILES = {
  'src/com/shop/Order.java': `package com.shop;\n${numberedLines(9)}`,
  'src/com/billing/Order.java': `package com.billing;\nclass Billing {}\n${numberedLines(9)}`,
};
const traceback = (error: string, line: number) =>
  `Traceback (most recent call last):\n  File "/srv/app/tool.py", line ${line}, in run\n    step()\n${error}\n`;
const ONE_PIXEL =
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==';

const ELECTRON = {
  path: 'C:\\Notes\\Notes.exe',
  base: 0x1_4000_0000,
  size: 0x10_0000,
  pdb: { guid: 'A'.repeat(32), age: 1, file: 'electron.exe.pdb' },
};
const ADDON = {
  path: 'C:\\Notes\\resources\\app.asar.unpacked\\sqlite3.node',
  base: 0x1800_0000,
  size: 0x1_0000,
};

/** Without a module's base, a snapshot of a running process. */
const electronCrash = (base: number | undefined, time: number) =>
  buildMinidump({
    cpu: 'amd64',
    os: 'windows',
    time: 1_770_000_000 + time,
    modules: [ELECTRON, ADDON],
    threads: [
      {
        registers: { rip: (base ?? ELECTRON.base) + 0x1234, rsp: 0x7000 },
        stack: { base: 0x7000, words: [0] },
      },
    ],
    exception: base && { code: 0xc000_0005, parameters: [1, 8] },
    streams: crashpadAnnotations({
      prod: 'Electron',
      _productName: 'Notes',
      _version: '2.1',
      process_type: 'renderer',
    }),
  });

describeInVsCode('logs and bundles in the editor', {}, (vscode) => {
  it('opens a log as a crash, with its cause, and finds Java files by their package', async () => {
    const { workbench } = await vscode.show({ 'server.log': JAVA_LOG, ...JAVA_FILES });
    await workbench.explorerItem('server.log').click();
    await workbench.waitForCursor('server.log', 1);
    await workbench.explorerMenu('server.log', 'Open as Crash');
    const crash = new CrashPage(workbench);
    await crash.headline(/IllegalStateException.*checkout failed/).waitFor();
    await crash.row(/Caused by.*ArithmeticException/).waitFor();
    const offered = (await workbench.offeredCommands('Crashscene: ')).join('\n');
    expect(offered).toContain('Copy Crash as Text');
    expect(offered).not.toMatch(/Debug This Crash|Export Sanitized|Export as Core/);
    await crash.row('com.billing.Order.share').click();
    await workbench.waitForCursor('Order.java', 5);
    await workbench.page.locator('.view-line', { hasText: /class\sBilling/ }).waitFor();
  });

  it('opens a .crash file by itself, and switches to coloured text whose frames are links', async () => {
    const { workbench } = await vscode.show({ 'shop.crash': JAVA_LOG, ...JAVA_FILES });
    const crash = await CrashPage.open(workbench, 'shop.crash');
    await crash.button('Open as Text').click();
    await workbench.waitForCursor('shop.crash', 2);
    await workbench.page.locator('[id="status.editor.mode"]', { hasText: 'Crash Log' }).waitFor();
    await workbench.page
      .locator('.view-line span[class^="mtk"]')
      .getByText('com.shop.Order.submit', { exact: true })
      .first()
      .waitFor();
    await workbench.followLink('Order.java');
    await workbench.waitForCursor('Order.java', 8);
  });

  it('analyzes a trace from the clipboard, and one that is selected, which outlives a reload', async () => {
    const files = { 'tool.py': numberedLines(9), 'chat.txt': traceback('KeyError: 7', 6) };
    const { workbench } = await vscode.show(files);
    await workbench.page.evaluate(
      (text) => navigator.clipboard.writeText(text),
      traceback('ValueError: no such mode', 4),
    );
    await workbench.command('Crashscene: Analyze Stack Trace');
    const crash = new CrashPage(workbench);
    await crash.headline(/ValueError.*no such mode/).waitFor();
    await crash.ownFrame().waitFor();
    await crash.row('tool.py').click();
    await workbench.waitForCursor('tool.py', 4);

    await workbench.command('View: Close All Editors');
    await workbench.openFile('chat.txt');
    await workbench.waitForCursor('chat.txt', 1);
    await workbench.page.keyboard.press('ControlOrMeta+A');
    await workbench.command('Crashscene: Analyze Stack Trace');
    await crash.headline(/KeyError/).waitFor();
    await Promise.all([workbench.page.waitForEvent('load'), workbench.command('Developer: Reload Window')]);
    await crash.headline(/KeyError/).waitFor();
  });

  it('lists the crashes of one file, marks a guess, and says when there is no crash', async () => {
    const { workbench } = await vscode.show({
      'two.crash': `${traceback('KeyError: 7', 6)}\nrestarting\n${traceback('ValueError: bad', 4)}`,
      'odd.crash':
        'Short error: the wheel came off\n\nCall stack:\n  spin at wheel.lua:12\n  drive at car.lua:3\n',
      'calm.crash': 'All is well.\n',
    });
    const crash = await CrashPage.open(workbench, 'two.crash');
    await crash.headline(/KeyError/).waitFor();
    await crash.tab('Crashes').click();
    await crash.row('ValueError').click();
    await crash.headline(/ValueError/).waitFor();
    await crash.selectedRow(/tool\.py\s*:4/).waitFor();

    await CrashPage.open(workbench, 'odd.crash');
    await crash.notice(/guess/).waitFor();
    await CrashPage.open(workbench, 'calm.crash');
    await crash.headline('No crash was found in calm.crash').waitFor();
  });

  it("tries the team's template, and a typed one, on the open file", async () => {
    const config = { templates: [{ name: 'Engine', template: 'OOPS %error% @ %script%#%line%;' }] };
    const files = {
      'game.log': 'tick\nOOPS out of mana @ spell.lua#12;\n',
      '.crashscene/config.json': JSON.stringify(config),
    };
    const { workbench } = await vscode.show(files);
    await workbench.openFile('game.log');
    await workbench.waitForCursor('game.log', 1);
    await workbench.command('Crashscene: Try Log Template on This File');
    const results = workbench.page.locator('.quick-input-list');
    await results.getByText('"Engine" matches at line 2').waitFor();
    await results.getByText('out of mana').waitFor();
    await workbench.page.locator('.quick-input-box input').fill('OOPS %error% in %script%;');
    await results.getByText('stopped matching at line 2').click();
    await workbench.waitForCursor('game.log', 2);
    await workbench.command('Crashscene: Open as Crash');
    await new CrashPage(workbench).row(/spell\.lua\s*:12/).waitFor();
  });

  it('opens a zip with its screenshot and attachments', async () => {
    const { dump } = crashWithStacks([['store', 'main']]);
    const zip = zipSync({
      'crashdump.dmp': dump,
      'screenshot0.png': Buffer.from(ONE_PIXEL, 'base64'),
      'settings.ini': Buffer.from('volume=11\n'),
    });
    const { workbench } = await vscode.show({ 'report.zip': zip });
    await workbench.explorerMenu('report.zip', 'Open as Crash');
    const crash = new CrashPage(workbench);
    await crash.tab('Attachments').click();
    await crash.row('screenshot0.png').click();
    await expect
      .poll(() => crash.view.locator('img').evaluate((image: HTMLImageElement) => image.naturalWidth))
      .toBe(1);
    await crash.row('settings.ini').click();
    await crash.inspector('volume=11').getByRole('button', { name: 'Open' }).click();
    await workbench.waitForCursor('settings.ini', 1);
  });

  it('tells an Electron developer with a Crashpad folder and no symbols whose code crashed', async () => {
    const { workbench } = await vscode.show({
      'Crashpad/pending/11111111-1111-4111-8111-111111111111.dmp': electronCrash(ADDON.base, 3000),
      'Crashpad/completed/22222222-2222-4222-8222-222222222222.dmp': electronCrash(ELECTRON.base, 2000),
      'Crashpad/completed/33333333-3333-4333-8333-333333333333.dmp': electronCrash(undefined, 1000),
      'Crashpad/settings.dat': Buffer.concat([Buffer.from('sdPC\x01'), Buffer.alloc(35)]),
    });
    await workbench.explorerMenu('Crashpad', 'Open as Crash');
    const crash = new CrashPage(workbench);
    await crash.view.locator('.owner', { hasText: /native.*sqlite3\.node/ }).waitFor();
    await crash.view.locator('.facts', { hasText: /Notes 2\.1.*renderer process/ }).waitFor();
    await workbench.screenshot('electron 1 addon');

    await crash.tab('Crashes').click();
    await crash.row(/11111111.*Waiting for upload/).waitFor();
    await crash.row(/No crash/).waitFor();
    await crash.row(/Whose code: Electron/).waitFor();
    await workbench.screenshot('electron 2 crashes');
    await crash.row(/Whose code: Electron/).click();
    await crash.view.locator('.owner', { hasText: 'Electron' }).waitFor();
    await crash.button('Use Electron’s symbol server').waitFor();

    await crash.tab('Crashes').click();
    await crash.button('Group these crashes').click();
    await workbench.treeItem('sqlite3.node').first().waitFor();
    await workbench.screenshot('electron 3 grouped');
  });
});
