import fs from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { CrashPage } from './support/crash-page';
import { SAMPLE } from './support/crashes';
import { describeInVsCode } from './support/vscode';

describeInVsCode('the first run', {}, (vscode) => {
  // On Windows the search would look in the real user's folders, not in the profile's.
  it.skipIf(process.platform === 'win32')(
    'leads from the walkthrough to the sample, the manual and the dumps of this machine',
    async () => {
      const workbench = await vscode.startWith(SAMPLE, path.join(SAMPLE, 'README.md'));
      const { page } = workbench;
      // A window with no folder.
      await page.goto(new URL('/?ew=true', page.url()).href);
      await workbench.waitForExtension();

      await workbench.command('Crashscene: Get Started');
      const button = page.locator('.getting-started-step .monaco-button', { hasText: 'Open a Sample Crash' });
      await button.waitFor();
      await expect
        .poll(() =>
          page.locator('.getting-started-media img').evaluate((it: HTMLImageElement) => it.naturalWidth),
        )
        .toBeGreaterThan(0);
      await workbench.screenshot('first-run walkthrough');
      await button.click();
      const crash = new CrashPage(workbench);
      await crash.headline(/Wrote through a null pointer/).waitFor();
      await crash.excerptLine().getByText('slot.store(amount - Fee)').waitFor();
      await crash.row('Ledger::post').click();
      await workbench.waitForCursor('ledger.cpp', 23);
      await crash.inspector(/amount.*814/s).waitFor();
      await workbench.screenshot('first-run sample');
      await workbench.command('View: Close All Editors');

      const applications = path.join(
        vscode.profile,
        process.platform === 'darwin' ? 'Library/Application Support' : '.config',
      );
      for (const [program, year] of [
        ['Older', 2040],
        ['Newer', 2041],
      ] as const) {
        const dump = path.join(applications, program, 'Crashpad/completed', `${program}.dmp`);
        fs.cpSync(path.join(SAMPLE, 'crash.dmp'), dump);
        fs.utimesSync(dump, new Date(year, 0), new Date(year, 0));
        onTestFinished(() => fs.rmSync(path.join(applications, program), { recursive: true, force: true }));
      }
      await workbench.command('Crashscene: Find Crash Dumps on This Machine…');
      await workbench.quickPickRow('Older').waitFor();
      const labels = await page
        .locator('.quick-input-list .quick-input-list-row:first-child .label-name')
        .allInnerTexts();
      expect(labels.slice(0, 2)).toEqual(['Newer', 'Older']);
      await workbench.screenshot('first-run found');
      await page.keyboard.press('Enter');
      await workbench.activeTab('Newer.dmp').waitFor();
      await workbench.command('View: Close All Editors');

      await workbench.command('Crashscene: Open Manual…');
      await workbench.quickPickRow('Installing and first steps').click();
      await workbench.webview().getByRole('heading', { name: 'Installing and first steps' }).waitFor();
    },
  );
});
