import fs from 'node:fs';
import path from 'node:path';
import { zipSync } from 'fflate';
import { expect, it } from 'vitest';
import { TestRepository } from '../support/git-repository';
import { serve } from '../support/loopback';
import { scratchFolder } from '../support/scratch';
import { CrashPage } from './support/crash-page';
import { crashpadAnnotations, crashWithStacks, DEBUG_ID, numberedLines } from './support/crashes';
import { describeInVsCode } from './support/vscode';
import type { Workbench } from './support/workbench';

const LINK = '[a](command:workbench.action.closeAllEditors)';
const ACTIVE = `$(zap)<img src=x>${LINK}\x1b[31m\u202e`;
const WORKBENCH_TEXT =
  '.notifications-toasts, .quick-input-widget, .tabs-container, .monaco-hover, .debug-pane, .exception-widget';

/** Nothing on screen has become a link, a picture or an icon, and no control character has come through. */
async function expectInert({ page }: Workbench, crash?: CrashPage) {
  const parts = page.locator(WORKBENCH_TEXT);
  const alive = 'img, .codicon-zap, a[href*="closeAll"], a[data-href*="closeAll"], a.link';
  expect(await parts.locator(alive).count()).toBe(0);
  const markup = await parts.evaluateAll((all) => all.map((part) => part.textContent));
  if (crash) {
    expect(await crash.view.locator('#root :is(img, a, .codicon-zap)').count()).toBe(0);
    markup.push(await crash.view.locator('#root').innerHTML());
  }
  for (const character of ['\x1b', '\u202e']) expect(markup.join()).not.toContain(character);
}

describeInVsCode('an untrusted workspace', { untrusted: true }, (vscode) => {
  it('keeps the text of a crash inert everywhere, before it is trusted and after', async () => {
    // Two slashes start a network path. Here they lead to a local file, whose text would show if it were opened.
    const share = `/${scratchFolder({ 'shared.c': numberedLines(9) })}`;
    const upAndOver = `../${path.basename(share)}/shared.c`;
    const { dump, sym } = crashWithStacks(
      [
        [
          `first|${share}/shared.c|3`,
          `${ACTIVE}|/ci/${ACTIVE}.c|3`,
          `twin|/ci/$(zap)${LINK}.c|3`,
          `climber|${upAndOver}|3`,
          `main|/ci/moved$(zap)${LINK}.c|3`,
        ],
      ],
      { threadName: ACTIVE, streams: crashpadAnnotations({ [ACTIVE]: ACTIVE, prod: ACTIVE }) },
    );
    const notebook = JSON.stringify({ nbformat: 4, cells: [{ cell_type: 'markdown', source: [LINK] }] });
    const repository = new TestRepository(
      scratchFolder({
        'crash.dmp': dump,
        'app.sym': sym,
        'report.zip': zipSync({ 'crashdump.dmp': dump, [`../${ACTIVE}.ipynb`]: Buffer.from(notebook) }),
        'trace.stacktrace': `Traceback (most recent call last):\n  File "/ci/$(zap)${LINK}/x.py", line 2, in f\nError: x\n`,
        [`one/$(zap)${LINK}.c`]: numberedLines(9),
        [`two/$(zap)${LINK}.c`]: numberedLines(9),
      }),
    );
    const files = { [`moved$(zap)${LINK}.c`]: numberedLines(9) };
    repository.commit(`$(zap)<img src=x>${LINK}`, files);
    const workbench = await vscode.open(repository.folder);
    const { page } = workbench;
    const crash = await CrashPage.open(workbench, 'crash.dmp');
    await crash.ownFrame().waitFor();
    const policy = crash.view.locator('meta[http-equiv="Content-Security-Policy"]');
    expect(await policy.getAttribute('content')).toMatch(/^default-src 'none';(?!.*unsafe)/);

    for (const [frame, file] of [
      ['first', `${share}/shared.c`],
      ['climber', upAndOver],
      ['<img src=x>', '<img src=x>'],
    ]) {
      await crash.row(frame).click();
      await workbench.toast(file).filter({ hasText: 'is not in the workspace' }).waitFor();
    }
    await crash.inspector('<img src=x>').waitFor();
    await expectInert(workbench, crash);
    await workbench.screenshot('inert page');
    await workbench.command('Notifications: Clear All Notifications');

    await crash.row('twin').click();
    await page.locator('.quick-input-list', { hasText: /one\/\$.*two\/\$/ }).waitFor();
    await expectInert(workbench);
    await page.keyboard.press('Escape');
    for (const tab of ['Threads', 'Details']) {
      await crash.tab(tab).click();
      await crash.row('<img src=x>').waitFor();
      await expectInert(workbench, crash);
    }
    await workbench.command('Crashscene: Export Sanitized Dump…');
    await page.locator('.quick-input-list', { hasText: '<img src=x>' }).waitFor();
    await expectInert(workbench);
    await page.keyboard.press('Escape');

    await workbench.explorerItem('trace.stacktrace').click();
    await workbench.followLink('x.py');
    await workbench.toast(/x\.py is not in the workspace/).waitFor();
    await expectInert(workbench);

    await workbench.trust();
    await workbench.command('View: Close All Editors');
    await workbench.explorerMenu('report.zip', 'Open as Crash');
    await crash.tab('Attachments').click();
    await crash.row('.ipynb').click();
    await crash.inspector('nbformat').getByRole('button', { name: 'Open' }).click();
    await page.locator('.view-line', { hasText: 'nbformat' }).waitFor();
    await expectInert(workbench, crash);

    await workbench.command('View: Close All Editors');
    await CrashPage.open(workbench, 'crash.dmp');
    await crash.ownFrame().waitFor();
    await crash.row(/main.*moved/).click();
    await page.locator('.view-line [class*="TextEditorDecorationType"]').last().hover();
    await page.locator('.monaco-hover', { hasText: /<img\ssrc=x>/ }).waitFor();
    await expectInert(workbench, crash);
    await workbench.screenshot('inert hover');

    await workbench.command('Crashscene: Debug This Crash');
    const frames = page.locator('.debug-call-stack .monaco-list-row');
    await frames.filter({ hasText: 'climber' }).waitFor();
    expect(await frames.filter({ hasText: /^first/ }).innerText()).not.toContain('shared.c');
    await expectInert(workbench);
    await workbench.screenshot('inert debugger');
  });

  it('lets its settings start no program and no request until it is trusted', async () => {
    const { dump, sym } = crashWithStacks([['store|C:\\ci\\app.c|3']]);
    const onServer = `/app.pdb/${DEBUG_ID}/app.sym`;
    const server = await serve({ [onServer]: sym });
    const tools = scratchFolder();
    const [program, trace] = [path.join(tools, 'program'), path.join(tools, 'ran')];
    fs.writeFileSync(program, `#!/bin/sh\ntouch '${trace}'\n`, { mode: 0o755 });
    const settings = { 'crashscene.symbolPaths': [server.url], 'git.path': program };
    const repository = new TestRepository(
      scratchFolder({
        'crash.dmp': dump,
        'trace.crash': 'Traceback (most recent call last):\n  File "tool.py", line 2, in run\nError: x\n',
        '.vscode/settings.json': JSON.stringify(settings),
      }),
    );
    repository.commit('Add a tool', { 'tool.py': numberedLines(3) });
    fs.appendFileSync(repository.file('.git/config'), `[core]\nfsmonitor = ${program}\n`);
    const workbench = await vscode.open(repository.folder);
    const crash = await CrashPage.open(workbench, 'trace.crash');
    await crash.excerptLine().getByText('line_2').waitFor();
    await CrashPage.open(workbench, 'crash.dmp');
    await crash.notice('No symbols were found for app.exe').waitFor();
    await crash.notice('Restricted Mode').waitFor();
    expect(server.paths()).toEqual([]);
    expect(fs.existsSync(trace)).toBe(false);

    await workbench.trust();
    await expect.poll(() => server.paths()).toContain(onServer);
  });
});
