import fs from 'node:fs';
import path from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { csv, march, stack } from '../support/crash-table';
import { GitHubServer, TOKEN } from '../support/github-server';
import { scratchFolder } from '../support/scratch';
import { violations } from './support/axe';
import {
  answer,
  CRASHES,
  expand,
  groupOpenCsv,
  treeMenu,
  WORKSPACE,
  WITHOUT_HOVERS,
} from './support/bucket-view';
import { describeInVsCode } from './support/vscode';

const github = await new GitHubServer().start();
afterAll(() => github.stop());

// code-server keeps GITHUB_TOKEN from extensions.
describeInVsCode(
  'buckets and GitHub',
  { ...WITHOUT_HOVERS, env: { ...github.environment, GH_TOKEN: TOKEN } },
  (vscode) => {
    it("takes a maintainer from the week's CSV to its report, with issues found, linked and created", async () => {
      github.issues = [
        { number: 5, title: 'Crash in Font::load' },
        { number: 123, title: 'Totals are wrong' },
      ];
      github.searches = [];
      const font = { ...CRASHES[0], time: march(2), stack: stack('Font::load', 'main') };
      const folder = scratchFolder({
        ...WORKSPACE,
        'week.csv': csv([...CRASHES, font]),
        '.git/config': github.gitConfig,
      });
      const report = () => fs.readFileSync(path.join(folder, 'crash-reports/2024-03-20.md'), 'utf8');
      const workbench = await vscode.open(folder);
      const { page } = workbench;
      const view = workbench.webview();
      await groupOpenCsv(workbench);
      await expand(workbench, /3× Order::total.*3 users/);

      await workbench.command('Crashscene: Write Crash Report…');
      await workbench.quickPickRow('crash-reports').click();
      await workbench.activeTab('2024-03-20.md').waitFor();
      expect(github.searches).toEqual([]);
      const offer = workbench.toast('3 open buckets without an issue');
      await offer.waitFor();
      await workbench.screenshot('buckets report');
      await offer.getByRole('button', { name: 'Find Issues and Rewrite' }).click();
      await workbench.quickPickRow('Crash in Font::load').waitFor();
      await workbench.screenshot('buckets proposals');
      await page.keyboard.press('Enter');
      await workbench.treeItem(/Font::load.*#5 open/).waitFor();
      expect(github.searches).toEqual(['Order::total', 'Canvas::draw', 'Font::load']);
      await expect.poll(report).toContain(`[#5](${github.link(5)})`);

      await workbench.treeItem('order.cpp:3').click();
      await workbench.waitForCursor('order.cpp', 3);
      await treeMenu(workbench, '3× Order::total', 'Link Issue…');
      await answer(workbench, 'A number such as', '123');
      await workbench.treeItem(/3× Order::total.*#123 open/).waitFor();
      await page.locator('.codelens-decoration').getByText('3 crashes · #123 open').click();
      await view.getByRole('heading', { name: 'Order::total' }).waitFor();
      await workbench.screenshot('buckets page');

      await treeMenu(workbench, 'Canvas::draw', 'Create Issue…');
      const body = view.getByLabel('Body, in Markdown');
      await body.fill(`${await body.inputValue()}\nResize the window.`);
      await workbench.screenshot('buckets draft');
      expect(await violations(view)).toEqual([]);
      expect(github.issues).toHaveLength(2);
      await view.getByRole('button', { name: 'Create Issue' }).click();
      await workbench.treeItem(/Canvas::draw.*#1002 open/).waitFor();
      expect(github.issues[2]).toMatchObject({
        title: 'Crash in Canvas::draw',
        body: expect.stringMatching(/Impact[^]*Resize the window/),
      });

      await treeMenu(workbench, '1× Font::load', 'Unlink Issue…');
      await workbench.quickPickRow('#5 open').click();
      await workbench.treeItem('#5 open').waitFor({ state: 'detached' });
      github.issues[1].state = 'closed';
      await workbench.command('Crashscene: Refresh Issue States');
      await expand(workbench, "Closed and won't fix");
      await workbench.treeItem(/3× Order::total.*#123 closed/).waitFor();
      await workbench.command('Crashscene: Write Crash Report…');
      await workbench.quickPickRow('crash-reports').click();
      await expect.poll(report).toMatch(/none found[^]*## Closed issues[^]*#123/);
    });
  },
);
