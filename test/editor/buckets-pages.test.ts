import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { csv, march, stack } from '../support/crash-table';
import { scratchFolder } from '../support/scratch';
import { inEachTheme, violations } from './support/axe';
import {
  answer,
  CRASHES,
  groupOpenCsv,
  tabTo,
  treeMenu,
  treeMessage,
  WORKSPACE,
  WITHOUT_HOVERS,
} from './support/bucket-view';
import { describeInVsCode } from './support/vscode';
import type { Workbench } from './support/workbench';

const OTHERS = ['Font::load', 'Net::send'].map((name, at) => ({
  ...CRASHES[0],
  time: march(3 + at),
  stack: stack(name),
}));

describeInVsCode('the pages of buckets', WITHOUT_HOVERS, (vscode) => {
  it('filter, triage, merge and export, by keyboard too, and pass axe in each theme', async () => {
    const rows = [{ ...CRASHES[0], issue: 'https://tracker.example/APP-7' }, ...CRASHES.slice(1), ...OTHERS];
    const folder = scratchFolder({ ...WORKSPACE, 'week.csv': csv(rows) });
    const workbench = await vscode.open(folder);
    await groupOpenCsv(workbench);
    await workbench.treeItem('6 crashes, 3 users').waitFor();
    await workByKeyboard(workbench);
    await filterByPickers(workbench);
    await checkThemes(workbench);
    await merge(workbench);
    await exportCsv(workbench, folder);
  });
});

async function workByKeyboard(workbench: Workbench) {
  const { keyboard } = workbench.page;
  const view = workbench.webview();
  await workbench.command('Crashscene: Show Crash Overview');
  await view.getByRole('heading', { name: 'Crashes', exact: true }).waitFor();
  await tabTo(workbench, view.getByRole('textbox'));
  await keyboard.type('invoice');
  await workbench.treeItem('3 crashes, 3 users').waitFor();
  await tabTo(workbench, view.getByRole('combobox', { name: 'Grouping' }));
  await keyboard.press('ArrowDown');
  await workbench.treeItem('1× Order::total ← Invoice::print').waitFor();
  await tabTo(workbench, view.getByRole('button', { name: 'Clear filter' }));
  await keyboard.press('Enter');
  await workbench.treeItem('2× Order::total ← Cart::sum').waitFor();

  const chart = view.getByRole('slider', { name: 'Crashes per day' });
  await tabTo(workbench, chart);
  await keyboard.press('End');
  await keyboard.press('ArrowLeft');
  await expect.poll(() => chart.getAttribute('aria-valuetext')).toBe('1 crash on Mar 19, 2024');
  await tabTo(workbench, view.getByRole('listbox', { name: 'Open buckets' }));
  for (let presses = 0; presses < 3; presses++) await keyboard.press('ArrowDown');
  await view.getByRole('option', { name: /^Canvas::draw.* 1 crash 1 user/, selected: true }).waitFor();
  await keyboard.press('Enter');

  await view.getByRole('heading', { name: 'Canvas::draw' }).waitFor();
  await tabTo(workbench, view.getByRole('combobox', { name: 'Status' }));
  await keyboard.press('ArrowDown');
  await workbench.treeItem(/Canvas::draw.*investigating/).waitFor();
  await tabTo(workbench, view.getByRole('textbox', { name: 'Assignee' }));
  await keyboard.type('nobody');
  await keyboard.press('Escape');
  await expect.poll(() => view.getByRole('textbox', { name: 'Assignee' }).inputValue()).toBe('');
  await keyboard.type('dee\n');
  await workbench.treeItem(/Canvas::draw.*· dee/).waitFor();
  await tabTo(workbench, view.getByRole('checkbox', { name: /skipped frames/ }));
  await keyboard.press('Space');
  await view.getByText('Aborts or throws for its caller').waitFor();
  await tabTo(workbench, view.getByRole('button', { name: /Mar 19, 2024/ }));
  await keyboard.press('Enter');
  await workbench.page.locator('.tab.active', { hasText: 'week.csv, row 4' }).waitFor();
  await view.getByText('Canvas::draw').first().waitFor();
  await workbench.command('View: Close All Editors');
}

async function filterByPickers(workbench: Workbench) {
  const filterBy = async (...rows: string[]) => {
    await workbench.command('Crashscene: Filter Buckets…');
    for (const row of rows) await workbench.quickPickRow(row).click();
  };
  await workbench.command('Crashscene: Group Crashes By…');
  await workbench.quickPickRow('Top frame').click();
  await filterBy('Version…', '1.1');
  await workbench.treeItem('3 crashes, 3 users').waitFor();
  await filterBy('OS…');
  await workbench.quickPickRow('Windows').waitFor();
  await workbench.screenshot('buckets filter');
  await workbench.quickPickRow('Windows').click();
  await workbench.treeItem('2 crashes, 2 users').waitFor();
  await filterBy('Date…', 'A range…');
  await answer(workbench, 'Filter by date range', '2024-03-10 to 2024-03-20');
  await workbench.treeItem('1 crash, 1 user').waitFor();
  await filterBy('Text…');
  await answer(workbench, 'Filter by text', 'canvas');
  await workbench.treeItem('"canvas", version 1.1, Windows, 2024-03-10 to 2024-03-20').waitFor();
  await treeMessage(workbench, 'No crash passes the filter.').waitFor();
  await workbench.treeItem('Clear the filter').click();
  await workbench.treeItem('6 crashes, 3 users').waitFor();
}

/** The overview and a bucket stand side by side, so that one round of the themes serves both. */
async function checkThemes(workbench: Workbench) {
  await workbench.treeItem('Overview').click();
  await workbench.webview().getByRole('textbox').fill('cpp');
  await workbench.treeItem('"cpp"').waitFor();
  await workbench.treeItem('3× Order::total').click();
  await workbench.webview().getByRole('button', { name: 'Open Latest Crash' }).waitFor();
  await workbench.command('View: Move Editor into Next Group');
  const views = [workbench.webview(0), workbench.webview(1)];
  for (const view of views) await view.getByRole('slider').locator('canvas').waitFor();
  const found: string[] = [];
  await inEachTheme(workbench, views[0], async (kind) => {
    await views[1].locator(`body[data-vscode-theme-kind="${kind}"]`).waitFor();
    for (const view of views) found.push(...(await violations(view)).map((text) => `${kind}: ${text}`));
    await workbench.screenshot(`buckets ${kind}`);
  });
  expect(found).toEqual([]);
  await workbench.command('View: Close All Editors');
  await workbench.command('Crashscene: Clear Bucket Filter');
  await workbench.treeItem('"cpp"').waitFor({ state: 'detached' });
}

async function merge(workbench: Workbench) {
  const view = workbench.webview();
  await workbench.treeItem('1× Net::send').click();
  await view.getByRole('button', { name: 'Merge Into…' }).click();
  await workbench.quickPickRow('Canvas::draw').click();
  await view.getByRole('region', { name: 'Merged by hand' }).getByText('Net::send').waitFor();
  await view.getByRole('button', { name: 'Undo Merges' }).click();

  await workbench.treeItem('1× Net::send').click();
  for (const row of ['1× Canvas::draw', '3× Order::total'])
    await workbench.treeItem(row).click({ modifiers: ['ControlOrMeta'], position: { x: 110, y: 10 } });
  await treeMenu(workbench, '1× Net::send', 'Merge Buckets…');
  await workbench.treeItem('5× Order::total').waitFor();
  await view.getByRole('region', { name: 'Merged by hand' }).getByText('Canvas::draw').waitFor();
  await workbench.screenshot('buckets merged');
}

async function exportCsv(workbench: Workbench, folder: string) {
  await workbench.command('Crashscene: Export Buckets as CSV…');
  await workbench.chooseInDialog(path.join(folder, 'out.csv'));
  await workbench.toast('Exported 2 buckets to out.csv').waitFor();
  expect(fs.readFileSync(path.join(folder, 'out.csv'), 'utf8')).toMatch(/Order::total,5,[^]*Font::load,1,/);
}
