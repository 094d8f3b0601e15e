import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { csv, march, stack } from '../support/crash-table';
import { scratchFolder } from '../support/scratch';
import { answer, CRASHES, expand, groupOpenCsv, treeMenu, WORKSPACE } from './support/bucket-view';
import { describeInVsCode } from './support/vscode';

describeInVsCode('the buckets view', {}, (vscode) => {
  it('watches a folder, remembers it, and tells of a regression once', async () => {
    const folder = scratchFolder({ 'crashes/a.csv': csv(CRASHES) });
    const workbench = await vscode.open(folder);
    const { page } = workbench;
    await workbench.activity('Crashes').click();
    await page.getByRole('button', { name: 'Add Folder of Crashes' }).waitFor();
    await workbench.screenshot('buckets welcome');
    await page.getByRole('button', { name: 'Add Folder of Crashes' }).click();
    await workbench.chooseInDialog(path.join(folder, 'crashes/'));

    await treeMenu(workbench, 'Canvas::draw', 'Set Bucket Status…');
    await workbench.quickPickRow('Fix shipped…').click();
    await answer(workbench, 'A version', '1.2');
    await workbench.treeItem("Closed and won't fix").waitFor();
    expect(await workbench.toast('New crash').count()).toBe(0);

    const later = ['Canvas::draw', 'Font::load'].map((name) => ({
      time: march(21),
      version: '1.2',
      stack: stack(name),
    }));
    fs.writeFileSync(path.join(folder, 'crashes/b.csv'), csv(later));
    await workbench.toast('Canvas::draw crashed in 1.2, after its fix in 1.2. Also 1 new bucket.').waitFor();
    await workbench.treeItem(/2× Canvas::draw.*regressed in 1.2/).waitFor();

    await workbench.command('Developer: Reload Window');
    await page.waitForEvent('load');
    await workbench.treeItem('Font::load').waitFor();
    fs.writeFileSync(
      path.join(folder, 'crashes/c.csv'),
      csv([{ time: march(22), stack: stack('Net::send') }]),
    );
    await workbench.toast(/New crash: Net::send\.(?! Also)/).waitFor();
    expect(await workbench.toast('after its fix').count()).toBe(0);
  });

  it('regroups, filters, triages and merges from the pages, and opens a crash', async () => {
    const folder = scratchFolder(WORKSPACE);
    const workbench = await vscode.open(folder);
    const view = workbench.webview();
    await groupOpenCsv(workbench);
    await workbench.treeItem('4 crashes, 3 users').click();
    await view
      .getByRole('img', { name: /Crashes per day/ })
      .locator('canvas')
      .waitFor();
    await view.getByRole('combobox', { name: 'Grouping' }).click();
    await view.getByRole('option', { name: 'By signature' }).click();
    await workbench.treeItem('2× Order::total ← Cart::sum').waitFor();
    await view.getByRole('textbox').fill('invoice');
    await workbench.treeItem('1 crash, 1 user').waitFor();
    await view.getByRole('button', { name: 'Clear filter' }).click();

    await view.getByRole('button', { name: 'Canvas::draw' }).click();
    await view.getByRole('checkbox', { name: /skipped frames/ }).click();
    await view.getByText('Aborts or throws for its caller').waitFor();
    await view.getByPlaceholder('Nobody').last().fill('dee');
    await workbench.page.keyboard.press('Enter');
    await workbench.treeItem(/Canvas::draw.*dee/).waitFor();
    await view.getByRole('button', { name: 'Merge Into…' }).click();
    await workbench.quickPickRow('Order::total ← Cart::sum').click();
    await expand(workbench, '3× Order::total');
    await view.getByText('Merged by hand').waitFor();

    await view.getByRole('button', { name: /Mar 19, 2024/ }).click();
    await workbench.page.locator('.tab.active', { hasText: 'week.csv, row 4' }).waitFor();
    await workbench.webview().getByText('Canvas::draw').first().waitFor();
  });

  it('asks what it cannot know, and shows the cause of a failure with Retry', async () => {
    const folder = scratchFolder({
      'week.csv': csv([{ date: '01/02/2024', stack: stack('load') }]),
      '.crashscene/config.json': '{}',
    });
    const workbench = await vscode.open(folder);
    const message = (text: string) =>
      workbench.page.locator('.tree-explorer-viewlet-tree-view .message', { hasText: text });
    await groupOpenCsv(workbench);
    await workbench.quickPickRow('Day first').click();
    await workbench.treeItem('1× load').waitFor();

    fs.writeFileSync(path.join(folder, '.crashscene/triage.json'), '<<<<<<< HEAD\n');
    await message('triage.json: line 1 has a merge conflict marker').waitFor();
    expect(await workbench.toast('New crash').count()).toBe(0);
    await workbench.screenshot('buckets failure');
    fs.writeFileSync(path.join(folder, '.crashscene/config.json'), '{ "signatureDepth": 0 }');
    await message('"signatureDepth" is wrong').waitFor();
    await workbench.treeItem('Retry').waitFor();
    fs.rmSync(path.join(folder, '.crashscene'), { recursive: true });
    await workbench.treeItem('1× load').or(workbench.treeItem('Retry')).first().click();
    await workbench.treeItem('1× load').waitFor();
  });
});

describeInVsCode('buckets in an untrusted workspace', { untrusted: true }, (vscode) => {
  it("groups what the user opens, but not what the workspace's configuration names", async () => {
    const config = JSON.stringify({ feeds: [{ kind: 'files', path: 'other.csv' }] });
    const error = '[run](command:workbench.action.quit) $(zap) <img src=x>';
    const workbench = await vscode.open(
      scratchFolder({
        'week.csv': csv([{ error }]),
        'other.csv': csv(CRASHES),
        '.crashscene/config.json': config,
      }),
    );
    await groupOpenCsv(workbench);
    await workbench.treeItem(/Overview\s*1 crash/).waitFor();
    await workbench.treeItem('<img src=x>').click();
    await workbench.webview().getByRole('heading', { name: error }).waitFor();
    expect(await workbench.page.locator('.customview-tree .codicon-zap, .tab .codicon-zap').count()).toBe(0);
  });
});
