import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { csv, march, stack } from '../support/crash-table';
import { scratchFolder } from '../support/scratch';
import { APP_SYMBOLS, appDump } from '../support/team-server-uploads';
import { violations } from './support/axe';
import {
  answer,
  groupOpenCsv,
  paletteTitles,
  treeMenu,
  treeMessage,
  WITHOUT_HOVERS,
} from './support/bucket-view';
import { CrashPage } from './support/crash-page';
import { describeInVsCode } from './support/vscode';

/** A dump of the same program, whose crashing code is in another module. */
const dumpIn = (modulePath: string) =>
  appDump(undefined, {
    modules: [
      { path: 'C:\\Notes\\Notes.exe', base: 0x100_0000, size: 0x8000 },
      { path: modulePath, base: 0x40_0000, size: 0x8000 },
    ],
  });

describeInVsCode('the sources of buckets', WITHOUT_HOVERS, (vscode) => {
  it('says whose code crashed in a Crashpad folder, watches it, remembers it, and tells of a regression once', async () => {
    const driver = 'C:\\Windows\\System32\\DriverStore\\nvoglv64.dll';
    const folder = scratchFolder({
      'Crashpad/settings.dat': '',
      'Crashpad/reports/a.dmp': dumpIn(driver),
      'Crashpad/reports/b.dmp': dumpIn(driver),
      'Crashpad/reports/c.dmp': dumpIn('C:\\Notes\\resources\\node_modules\\sqlite.node'),
      'Crashpad/reports/d.dmp': appDump(['store', 'main']),
    });
    const symbols = scratchFolder({ 'app.sym': APP_SYMBOLS });
    const workbench = await vscode.open(folder);
    const { page } = workbench;
    const view = workbench.webview();
    await workbench.activity('Crashes').click();
    await page.getByRole('button', { name: 'Add Folder of Crashes' }).waitFor();
    await workbench.screenshot('buckets welcome');
    const offered = await paletteTitles(workbench, 'CSV', 'Crashscene: Add CSV Export…');
    expect(offered).not.toContain('Crashscene: Export Buckets as CSV…');
    await page.getByRole('button', { name: 'Add Folder of Crashes' }).click();
    await workbench.chooseInDialog(path.join(folder, 'Crashpad/'));

    await workbench.treeItem(/2× nvoglv64\.dll\s*driver · no symbols/).waitFor();
    await workbench.treeItem('Overview').click();
    const owners = view.getByRole('region', { name: 'Whose code crashed' });
    await owners.getByRole('row', { name: 'driver: nvoglv64.dll 2 50%' }).waitFor();
    await owners.getByRole('row', { name: 'Node module: sqlite.node 1 25%' }).waitFor();
    await workbench.screenshot('buckets owners');
    await workbench.treeItem(/1× app\.exe\s*own code/).click();
    await view.getByText('Without symbols for app.exe').waitFor();
    await workbench.screenshot('buckets no symbols');
    await view.getByRole('button', { name: 'Locate Symbols…' }).click();
    await workbench.chooseInDialog(`${symbols}/`);
    await view.getByRole('heading', { name: 'This bucket has no crashes now' }).waitFor();
    expect(await violations(view)).toEqual([]);
    await workbench.treeItem('1× store').click();
    await view.getByRole('heading', { name: 'store' }).waitFor();
    await view.getByRole('button', { name: 'Open Latest Crash' }).click();
    await new CrashPage(workbench).row('app.cpp:10').waitFor();
    await workbench.command('View: Close All Editors');

    const arrive = (name: string, ...crashes: [string, string][]) =>
      fs.writeFileSync(
        path.join(folder, 'Crashpad', name),
        csv(
          crashes.map(([top, version]) => ({ time: new Date().toISOString(), version, stack: stack(top) })),
        ),
      );
    arrive('a.csv', ['Canvas::draw', '1.1']);
    await workbench.toast('New crash: Canvas::draw.').waitFor();
    await treeMenu(workbench, 'Canvas::draw', 'Set Bucket Status…');
    await workbench.quickPickRow('Fix shipped…').click();
    await answer(workbench, 'A version', '1.2');
    await workbench.treeItem("Closed and won't fix").waitFor();
    arrive('b.csv', ['Canvas::draw', '1.2'], ['Font::load', '1.2']);
    await workbench.toast('Canvas::draw crashed in 1.2, after its fix in 1.2. Also 1 new bucket.').waitFor();
    await workbench.treeItem(/2× Canvas::draw.*regressed in 1.2/).waitFor();

    await Promise.all([page.waitForEvent('load'), workbench.command('Developer: Reload Window')]);
    await workbench.treeItem('Font::load').waitFor();
    arrive('c.csv', ['Net::send', '1.2']);
    await workbench.toast(/New crash: Net::send\.(?! Also)/).waitFor();
    expect(await workbench.toast('after its fix').count()).toBe(0);
  });

  it('asks what it cannot know, offers a way out of each failure, and reaches all of a long list', async () => {
    const many = Array.from({ length: 5300 }, (_, at) => ({
      time: march(1),
      count: 5300 - at,
      stack: stack(`job${at + 1}_run`),
    }));
    const folder = scratchFolder({
      'week.csv': csv([{ date: '01/02/2024', stack: stack('load') }]),
      'many.csv': csv(many),
      '.crashscene/config.json': '{}',
    });
    const workbench = await vscode.open(folder);
    const { page } = workbench;
    const view = workbench.webview();
    await groupOpenCsv(workbench);
    await workbench.quickPickRow('Day first').click();
    await workbench.treeItem('1× load').waitFor();

    fs.writeFileSync(path.join(folder, '.crashscene/triage.json'), '<<<<<<< HEAD\n');
    await treeMessage(workbench, 'triage.json: line 1 has a merge conflict marker').waitFor();
    expect(await workbench.toast('New crash').count()).toBe(0);
    await workbench.treeItem('Overview').click();
    await view.getByText('merge conflict marker').waitFor();
    await workbench.screenshot('buckets failure');
    fs.writeFileSync(path.join(folder, '.crashscene/config.json'), '{ "signatureDepth": 0 }');
    await treeMessage(workbench, '"signatureDepth" is wrong').waitFor();
    await view.getByRole('heading', { name: 'These crashes cannot be shown' }).waitFor();
    expect(await violations(view)).toEqual([]);
    await workbench.screenshot('buckets failed configuration');
    await workbench.treeItem(/Open\s*config\.json/).click();
    await workbench.activeTab('config.json').waitFor();
    fs.rmSync(path.join(folder, '.crashscene/triage.json'));
    fs.writeFileSync(path.join(folder, '.crashscene/config.json'), '{}');
    await workbench.treeItem('1× load').waitFor();
    await workbench.command('Crashscene: Show Output');
    await page.locator('.output-view .view-line', { hasText: 'conflict' }).first().waitFor();
    await workbench.command('View: Toggle Panel Visibility');
    await treeMenu(workbench, 'week.csv', 'Remove Crash Source…');
    await page.getByRole('button', { name: 'Add CSV Export' }).waitFor();

    await groupOpenCsv(workbench, 'many.csv');
    await workbench.treeItem('5,300× job1_run').waitFor();
    await workbench.treeItem('Overview').click();
    const list = view.getByRole('listbox', { name: 'Open buckets' });
    await list.press('End');
    await list.getByRole('option', { name: 'job5300_run', selected: true }).waitFor();
    expect(await list.getByRole('option').count()).toBeLessThan(100);
    await workbench.command('Crashes: Focus on Buckets View');
    for (const row of ['5,001–5,300', '5,201–5,300']) {
      await page.keyboard.press('End');
      await workbench.treeItem(row).and(page.locator('.focused')).waitFor();
      await page.keyboard.press('ArrowRight');
      await expect
        .poll(
          async () => (
            await page.keyboard.press('End'),
            workbench.treeItem(row).and(page.locator('.focused')).count()
          ),
        )
        .toBe(0);
    }
    await page.getByRole('treeitem', { name: 'job5300_run, 1 crash' }).waitFor();
    await workbench.screenshot('buckets long list');
    await workbench.command('Crashscene: Go to Bucket…');
    await workbench.quickPickRow('job1_run').waitFor();
    await page.keyboard.type('job4321');
    await workbench.quickPickRow('job4321_run').click();
    await view.getByRole('heading', { name: 'job4321_run' }).waitFor();
  });
});
