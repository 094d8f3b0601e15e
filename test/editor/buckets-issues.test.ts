import fs from 'node:fs';
import path from 'node:path';
import { afterAll, expect, it, vi } from 'vitest';
import { GitHubServer, TOKEN } from '../support/github-server';
import { scratchFolder } from '../support/scratch';
import { answer, expand, groupOpenCsv, treeMenu, WORKSPACE } from './support/bucket-view';
import { describeInVsCode } from './support/vscode';

const github = await new GitHubServer().start();
afterAll(() => github.stop());

// code-server keeps GITHUB_TOKEN from extensions.
describeInVsCode('buckets and GitHub', { env: { ...github.environment, GH_TOKEN: TOKEN } }, (vscode) => {
  async function openGrouped() {
    const folder = scratchFolder({ ...WORKSPACE, '.git/config': github.gitConfig });
    const workbench = await vscode.open(folder);
    await groupOpenCsv(workbench);
    return { folder, workbench };
  }

  it('groups the open CSV, goes to a frame, links an issue and follows its state', async () => {
    github.issues = [{ number: 123, title: '[x](command:workbench.action.quit) <b>Totals</b> $(bug)' }];
    const { folder, workbench } = await openGrouped();
    const { page } = workbench;
    await expand(workbench, /3× Order::total.*3 users/);
    await workbench.treeItem('order.cpp:3').click();
    await workbench.waitForCursor('order.cpp', 3);

    await treeMenu(workbench, '3× Order::total', 'Link Issue…');
    await answer(workbench, 'A number such as', '123');
    await workbench.treeItem(/3× Order::total.*#123 open/).waitFor();
    const hover = page.locator('.monaco-hover', { hasText: '<b>Totals</b> $(bug)' });
    // A refresh of the tree cancels a hover that is about to show, so the pointer comes back until one does.
    await vi.waitFor(
      async () => {
        await page.mouse.move(0, 0);
        await workbench.treeItem('3× Order::total').hover();
        await hover.waitFor({ timeout: 5000 });
      },
      { timeout: 60_000 },
    );
    expect(await hover.locator('a[data-href], b, .codicon-bug').count()).toBe(0);
    await workbench.screenshot('buckets tree');

    await page.locator('.codelens-decoration').getByText('3 crashes · #123 open').click();
    await workbench.webview().getByRole('heading', { name: 'Order::total' }).waitFor();
    await workbench.screenshot('buckets page');

    github.issues[0].state = 'closed';
    await workbench.command('Crashscene: Refresh Issue States');
    await expand(workbench, "Closed and won't fix");
    await workbench.treeItem(/3× Order::total.*#123 closed/).waitFor();

    await workbench.command('Crashscene: Write Crash Report…');
    await workbench.quickPickRow('crash-reports').click();
    await workbench.activeTab('2024-03-20.md').waitFor();
    expect(fs.readFileSync(path.join(folder, 'crash-reports/2024-03-20.md'), 'utf8')).toMatch(
      /none found[^]*## Closed issues[^]*#123/,
    );
  });

  it('proposes issues, and creates one only after showing its draft', async () => {
    github.issues = [{ number: 5, title: 'Crash in Order::total' }];
    const { workbench } = await openGrouped();
    await workbench.treeItem('Canvas::draw').waitFor();
    await workbench.command('Crashscene: Find Issues');
    await workbench.quickPickRow('Crash in Order::total').waitFor();
    await workbench.screenshot('buckets proposals');
    await workbench.page.keyboard.press('Enter');
    await workbench.treeItem(/Order::total.*#5 open/).waitFor();
    expect(github.searches).toEqual(['Order::total', 'Canvas::draw']);

    await treeMenu(workbench, 'Canvas::draw', 'Create Issue…');
    const body = workbench.webview().getByLabel('Body, in Markdown');
    await body.fill(`${await body.inputValue()}\nResize the window.`);
    await workbench.screenshot('buckets draft');
    expect(github.issues).toHaveLength(1);
    await workbench.webview().getByRole('button', { name: 'Create Issue' }).click();
    await workbench.treeItem(/Canvas::draw.*#1001 open/).waitFor();
    expect(github.issues[1]).toMatchObject({
      title: 'Crash in Canvas::draw',
      body: expect.stringMatching(/Impact[^]*Resize the window/),
    });
  });
});
