import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from '../support/scratch';
import { breadcrumbsEntry, exceptionEntry, SENTRY_TOKEN, startSentry } from '../support/sentry-server';
import { jsonDump, startSocorro } from '../support/socorro-server';
import { startTeamServer } from '../support/team-server';
import { APP_SYMBOLS, appDump } from '../support/team-server-uploads';
import { answer, expand, treeMenu } from './support/bucket-view';
import { CrashPage } from './support/crash-page';
import { numberedLines } from './support/crashes';
import { describeInVsCode } from './support/vscode';

const SOURCES = { 'src/app.cpp': numberedLines(70) };
const configOf = (...feeds: object[]) => ({ '.crashscene/config.json': JSON.stringify({ feeds }) });

describeInVsCode('remote feeds', {}, (vscode) => {
  it("shows a team server's buckets, opens a crash at its source, shares triage and stays readable offline", async () => {
    const server = await startTeamServer();
    await server.sendSymbols(APP_SYMBOLS);
    await server.sendDump(appDump(['store', 'main']), { prod: 'App', ver: '1.0' });
    await server.sendDump(appDump(['store', 'load', 'main']), { prod: 'App', ver: '1.1' });
    await server.settled();
    // The workspace has no symbols, so names can only come from the server.
    const workbench = await vscode.open(
      scratchFolder({ ...SOURCES, 'local.dmp': appDump(['paint', 'main']) }),
    );
    const { page } = workbench;
    await workbench.activity('Crashes').click();
    await page.getByRole('button', { name: 'Connect to Team Server' }).waitFor();
    await workbench.screenshot('remote welcome');
    await page.getByRole('button', { name: 'Connect to Team Server' }).click();
    await answer(workbench, 'Address', server.url);
    await answer(workbench, 'Token', 'wrong');
    await workbench.toast('did not accept the token').getByRole('button', { name: 'Try Again' }).click();
    await answer(workbench, 'Token', server.token);
    await workbench.treeItem('2× store').waitFor();

    await workbench.command('Crashscene: Group Crashes by Signature');
    await workbench.treeItem('1× store ← load').waitFor();
    await workbench.command('Group crashes by top frame');
    await treeMenu(workbench, '2× store', 'Assign Bucket…');
    await page.getByText('Who works on it?').waitFor();
    await page.locator('.quick-input-box input').fill('dee');
    await page.keyboard.press('Enter');
    await workbench.treeItem(/2× store.*dee/).waitFor();
    expect((await server.get('/buckets')).buckets).toMatchObject([{ title: 'store', assignee: 'dee' }]);

    await expand(workbench, '2× store');
    await expand(workbench, /^2 crashes$/);
    await workbench.treeItem(/1\.1 · .*Report/).click();
    const crash = new CrashPage(workbench);
    await crash.row('load').getByText('app.cpp:20').click();
    await workbench.waitForCursor('app.cpp', 20);
    await workbench.screenshot('remote crash');
    await workbench.command('View: Close All Editors');

    await workbench.activity('Explorer').click();
    await workbench.explorerMenu('local.dmp', 'Send Crash to Team Server…');
    await page.locator('.monaco-dialog-box').getByRole('button', { name: 'Send' }).click();
    await workbench.toast('Sent local.dmp').waitFor();
    await workbench.activity('Crashes').click();
    await workbench.treeItem('1× paint').waitFor();

    await server.stop();
    await workbench.command('Crashscene: Refresh Buckets');
    await workbench.treeItem('Offline: as of').first().waitFor();
    await workbench.treeItem(/2× store.*dee/).click();
    await workbench.webview().getByText('Offline: this is as of').waitFor();
    await workbench.screenshot('remote offline');
    await server.again({ args: ['--port', new URL(server.url).port] });
    await workbench.webview().getByRole('button', { name: 'Retry' }).click();
    await workbench.webview().getByText('Offline: this is as of').waitFor({ state: 'detached' });
    await workbench.treeItem(/2× store.*dee/).waitFor();
    await expect.poll(() => workbench.treeItem('Offline').count()).toBe(0);

    const kept = path.join(vscode.profile, 'data/User/globalStorage');
    const downloads = () =>
      fs.readdirSync(kept, { recursive: true }).filter((name) => /\.crash$/.test(String(name)));
    expect(downloads()).toHaveLength(1);
    await workbench.command('Crashscene: Disconnect from Service…');
    await page.locator('.monaco-dialog-box').getByRole('button', { name: 'Disconnect' }).click();
    await page.getByRole('button', { name: 'Connect to Team Server' }).waitFor();
    expect(downloads()).toEqual([]);
  });

  it("shows the Sentry and Socorro that the team lists, and gives one's token to no other", async () => {
    const entries = [
      exceptionEntry('abort', 'Doc::save|/build/src/app.cpp|12', 'main|/build/src/app.cpp|50'),
      breadcrumbsEntry('Opened report.doc', 'Clicked Save'),
    ];
    const sentry = await startSentry([{ title: 'SIGSEGV in Doc::save', count: 30, entries }]);
    const other = await startSentry([]);
    const processed = { json_dump: jsonDump('Frame::Reflow|src/app.cpp|33', 'main') };
    const socorro = await startSocorro([{ signature: 'Frame::Reflow', processed }], {
      1234: ['Frame::Reflow'],
    });
    const workbench = await vscode.open(
      scratchFolder({ ...SOURCES, ...configOf(socorro.source, other.source) }),
    );
    await workbench.command('Crashscene: Connect to Sentry');
    await answer(workbench, 'Address', sentry.url);
    await answer(workbench, 'organization/project', 'acme/desktop');
    await answer(workbench, 'Token', SENTRY_TOKEN);
    await workbench.treeItem(/1× Frame::Reflow.*Bug 1234/).waitFor();
    await workbench.treeItem('needs a token').waitFor();
    await workbench.treeItem('30× SIGSEGV in Doc::save').click();
    const view = workbench.webview();
    await view.getByText('Clicked Save').waitFor();
    await view.getByRole('button', { name: 'acme/desktop#7' }).waitFor();
    await workbench.screenshot('remote sentry');
    expect(other.requests).toEqual([]);

    await workbench.treeItem('Enter token…').click();
    await answer(workbench, 'Token', SENTRY_TOKEN);
    await workbench.treeItem('Sentry has no issues').waitFor();
    await workbench.treeItem('1× Frame::Reflow').click();
    await view.getByRole('button', { name: 'Open in Socorro' }).waitFor();
    await workbench.screenshot('remote socorro');
    await workbench.treeItem('30× SIGSEGV in Doc::save').click();
    await view.getByRole('button', { name: 'Open in Sentry' }).waitFor();
    await view.getByRole('region', { name: 'Latest crashes' }).getByRole('button').click();
    await new CrashPage(workbench).row('main').getByText('app.cpp:50').click();
    await workbench.waitForCursor('app.cpp', 50);
    await workbench.screenshot('remote sentry event');
  });
});

const RESTRICTED = { untrusted: true, settings: { 'crashscene.remote.refreshMinutes': 0.1 } };

describeInVsCode('remote feeds in an untrusted workspace', RESTRICTED, (vscode) => {
  it("refreshes the user's own service, and asks nothing of one that the workspace lists", async () => {
    const [listed, own] = [
      await startSocorro([{ signature: 'Listed' }]),
      await startSocorro([{ signature: 'Own' }]),
    ];
    const workbench = await vscode.open(scratchFolder({ ...SOURCES, ...configOf(listed.source) }));
    await workbench.command('Crashscene: Connect to Socorro');
    await answer(workbench, 'Address', own.url);
    await answer(workbench, 'Product', 'Browser');
    await answer(workbench, 'Token', '');
    await workbench.treeItem('1× Own').waitFor();
    own.stop();
    await workbench.treeItem('Offline: as of').waitFor();
    expect(listed.requests).toEqual([]);
  });
});
