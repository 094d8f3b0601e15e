// Crash text from a stranger's CSV, server and triage, wherever buckets show it, with and without trust.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import type { Locator } from 'playwright-core';
import { expect, it } from 'vitest';
import { csv } from '../support/crash-table';
import { TestRepository } from '../support/git-repository';
import { serve } from '../support/loopback';
import { scratchFolder } from '../support/scratch';
import { startTeamServer } from '../support/team-server';
import { answer, expand, hoverOver } from './support/bucket-view';
import { crashWithStacks, numberedLines } from './support/crashes';
import { describeInVsCode } from './support/vscode';
import type { Workbench } from './support/workbench';

const LINK = '[go](command:workbench.action.showAboutDialog)';
const MARKUP = `$(zap) ${LINK} <b>bold</b> \u001b[31m\u202e`;
const ACTIVE = 'a[data-href], a[href*=":"], b, img, h1, .codicon-zap';
const SHOWN_TEXT = [
  '.customview-tree .monaco-icon-label',
  '.monaco-hover .rendered-markdown',
  '.notification-list-item-message',
  '.quick-input-list',
  '.codelens-decoration',
  '.tab .label-name',
].join();

const OTHER_PROGRAM = {
  path: 'C:\\other.exe',
  base: 0x40_0000,
  size: 0x8000,
  pdb: { guid: 'F'.repeat(32), age: 1, file: 'other.pdb' },
};

describeInVsCode("a stranger's text in buckets", { untrusted: true }, (vscode) => {
  it("stays inert, and the workspace's configuration starts nothing until it is trusted", async () => {
    const git = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
    const programs = scratchFolder();
    const [spy, gitCalls] = [path.join(programs, 'git'), path.join(programs, 'calls')];
    fs.writeFileSync(spy, `#!/bin/sh\necho "$@" >> '${gitCalls}'\nexec '${git}' "$@"\n`, { mode: 0o755 });
    vscode.changeSettings({ 'git.path': spy });
    const [linked, listed] = [await serve({}), await serve({})];
    const hostile = `${MARKUP} ![i](${linked.url}/a.png) <img src="${linked.url}/b.png">`;
    const outside = path.join(scratchFolder({ 'secret.cpp': 'secret' }), 'secret.cpp');
    const { dump, sym } = crashWithStacks([
      ['../../crashed|C:\\ci\\src\\app.cpp|3', `# named ${hostile}|/${outside}|1`, 'main'],
    ]);
    const server = await startTeamServer();
    await server.sendSymbols(sym);
    await server.sendDump(dump, { prod: hostile, ver: '1.0', note: hostile });
    await server.settled();
    const [{ id, revision }] = (await server.get('/buckets')).buckets;
    const issue = `${linked.url}/acme/app/issues/1`;
    const triage = { status: 'fix-shipped', fixed_in: '0.9', assignee: `dee ${MARKUP}`, hypothesis: hostile };
    const replies = [
      await server.call('PATCH', `/buckets/${id}/triage`, { ...triage, link: [issue], revision }),
      await server.call('PUT', '/issues', {
        issues: [{ link: issue, state: 'open', title: `titled ${hostile}` }],
      }),
    ];
    expect(replies.map(({ status }) => status)).toEqual([200, 204]);

    const repository = new TestRepository();
    const feeds = [
      { kind: 'files', path: 'other.csv' },
      { kind: 'socorro', url: listed.url, product: MARKUP },
    ];
    const row = (error: string) => ({ time: new Date().toISOString(), version: `2 ${MARKUP}`, error });
    repository.commit(
      'Start',
      {
        'src/app.cpp': numberedLines(5),
        'other.csv': csv([row('listed')]),
        [`crashes/$(zap) ${LINK}.csv`]: csv([row(`first ${hostile}`)]),
        'crashes/local.dmp': crashWithStacks([['elsewhere']], { modules: [OTHER_PROGRAM] }).dump,
        '.crashscene/config.json': JSON.stringify({ feeds, repository: `${listed.url}/acme/app` }),
        '.vscode/settings.json': JSON.stringify({
          'crashscene.symbolPaths': [listed.url],
          'http.proxy': listed.url,
        }),
      },
      { tag: 'v1.0' },
    );
    const workbench = await vscode.open(repository.folder);
    const { page } = workbench;
    await workbench.activity('Crashes').click();
    await page.getByText('They load once you trust it').waitFor();
    await workbench.screenshot('buckets untrusted');
    await page.getByRole('button', { name: 'Add Folder of Crashes' }).click();
    await workbench.chooseInDialog(repository.file('crashes/'));
    await workbench.treeItem('1× first').waitFor();
    await workbench.command('Crashscene: Connect to Team Server…');
    await answer(workbench, 'Address', server.url);
    await answer(workbench, 'Token', server.token);
    await expand(workbench, /1× .*crashed/);
    repository.write({ 'crashes/later.csv': csv([row(`second ${hostile}`)]) });
    await workbench.toast('New crash: second $').waitFor();
    await expectInert(workbench);
    await workbench.command('Notifications: Clear All Notifications');

    await tourViews(workbench);
    await choose(workbench, workbench.treeItem('secret.cpp:1'));
    await workbench.toast('secret.cpp is not in the workspace').waitFor();
    await workbench.command('Crashscene: Filter Buckets…');
    await workbench.quickPickRow('Product…').click();
    await page.locator('.quick-input-list').getByText('<b>bold</b>').waitFor();
    await expectInert(workbench);
    await page.keyboard.press('Escape');

    await workbench.command('Crashscene: Write Crash Report…');
    await page.locator('.quick-input-list').getByText('Team server:').click();
    await workbench.quickPickRow('crash-reports').click();
    await page.locator('.tab.active[data-resource-name$=".md"]').waitFor();
    await workbench.command('Markdown: Open Preview');
    const preview = workbench.webview().locator('.markdown-body').last();
    await preview.getByText('<b>bold</b>').first().waitFor();
    expect(await preview.locator('b, img, a[href^=command]').count()).toBe(0);
    await workbench.screenshot('buckets inert report');
    expect(await workbench.treeItem('listed').count()).toBe(0);
    expect(listed.paths()).toEqual([]);
    expect(fs.existsSync(gitCalls)).toBe(false);

    fs.rmSync(repository.file('.vscode/settings.json'));
    await workbench.command('Workspaces: Manage Workspace Trust');
    await page
      .getByRole('button', { name: /^Trust/ })
      .first()
      .click();
    await page.keyboard.press('Escape');
    await workbench.treeItem('1× listed').waitFor();
    await expect.poll(() => listed.requests.length).toBeGreaterThan(0);
    await tourViews(workbench);
    await expect.poll(() => fs.existsSync(gitCalls)).toBe(true);

    await choose(workbench, workbench.treeItem(/1× .*crashed/));
    await workbench.webview().getByRole('button', { name: 'Open Latest Crash' }).click();
    await page.locator('.tab.active[data-resource-name$=".crash"]').waitFor();
    const kept = fs
      .readdirSync(vscode.profile, { recursive: true })
      .filter((name) => /\.crash$/.test(String(name)));
    expect(kept).toEqual([expect.stringMatching(/crashes-v1[\\/]\w[\w .-]+\.crash$/)]);
    expect(linked.paths()).toEqual([]);
  });
});

/** The pointer first leaves, since another row's hover may cover this one. */
async function choose({ page }: Workbench, row: Locator) {
  await page.mouse.move(0, 0);
  await row.click({ position: { x: 110, y: 10 } });
  await page.mouse.move(0, 0);
}

async function tourViews(workbench: Workbench) {
  const { page } = workbench;
  const view = workbench.webview();
  await workbench.command('View: Close All Editors');
  const bucket = workbench.treeItem(/1× .*crashed/);
  const hovers: [Locator, string][] = [
    [bucket, 'Hypothesis: $(zap)'],
    [workbench.treeItem('titled'), 'titled $(zap)'],
    [workbench.treeItem('secret.cpp:1'), '# named'],
  ];
  for (const [row, text] of hovers) {
    await hoverOver(workbench, row, text);
    await expectInert(workbench);
  }
  await choose(workbench, workbench.treeItem('app.cpp:3'));
  await page.locator('.codelens-decoration', { hasText: 'regressed in 1.0' }).waitFor();
  await expectInert(workbench);
  await workbench.command('View: Close All Editors');
  const pages: [Locator, string][] = [
    [workbench.treeItem('Overview').first(), 'second $(zap)'],
    [workbench.treeItem('1× first'), 'first $(zap)'],
    [bucket, 'titled $(zap)'],
  ];
  for (const [row, text] of pages) {
    await choose(workbench, row);
    await view.getByText(text).first().waitFor();
    expect(await view.locator('main').locator('a, b, img, .codicon-zap').count()).toBe(0);
    expect(await view.locator('main').textContent()).not.toContain('\u202e');
    await expectInert(workbench);
  }
  await workbench.screenshot('buckets inert');
}

async function expectInert({ page }: Workbench) {
  const shown = page.locator(SHOWN_TEXT);
  expect(await shown.locator(ACTIVE).evaluateAll((all) => all.map((it) => it.outerHTML))).toEqual([]);
  expect(
    (await shown.allTextContents()).filter((text) => text.includes('\u001b') || text.includes('\u202e')),
  ).toEqual([]);
}
