import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { expect, it } from 'vitest';
import { CLI } from '../support/cli';
import { TestRepository } from '../support/git-repository';
import { serve } from '../support/loopback';
import { scratchFolder } from '../support/scratch';
import { breadcrumbsEntry, exceptionEntry, SENTRY_TOKEN, startSentry } from '../support/sentry-server';
import { jsonDump, startSocorro } from '../support/socorro-server';
import { startTeamServer } from '../support/team-server';
import { APP_SYMBOLS, appDump } from '../support/team-server-uploads';
import { violations } from './support/axe';
import { answer, expand, paletteTitles, treeMenu, treeMessage, WITHOUT_HOVERS } from './support/bucket-view';
import { CrashPage } from './support/crash-page';
import { numberedLines } from './support/crashes';
import { describeInVsCode } from './support/vscode';

const SOURCES = { 'src/app.cpp': numberedLines(70) };
const configOf = (...feeds: object[]) => ({ '.crashscene/config.json': JSON.stringify({ feeds }) });

/** The network between the editor and a server, which a test can slow down or cut. */
async function networkTo(target: string) {
  const network = { state: 'up' as 'up' | 'slow' | 'down', abandoned: 0 };
  const { url } = await serve({}, (request, response) => {
    if (network.state === 'down') return void request.socket.destroy();
    if (network.state === 'slow' && request.url.includes('/files/'))
      return void response.on('close', () => network.abandoned++).write('MDMP');
    const { method, headers } = request;
    const onward = http.request(target + request.url, { method, headers }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
    );
    request.pipe(onward.on('error', () => response.destroy()));
  });
  return Object.assign(network, { url });
}

describeInVsCode('remote feeds', WITHOUT_HOVERS, (vscode) => {
  it('takes a team from an empty server to a triaged crash at its source, and stays readable offline', async () => {
    const server = await startTeamServer();
    const network = await networkTo(server.url);
    // The workspace has no symbols, so names can only come from the server. Its source has moved on since 1.1.
    const repository = new TestRepository(
      scratchFolder({ '.crashscene/config.json': '{}', 'local.dmp': appDump(['paint', 'main']) }),
    );
    repository.commit('Release', SOURCES, { tag: 'v1.1' });
    repository.commit('Add notes', { 'src/app.cpp': `// one\n// two\n${SOURCES['src/app.cpp']}` });
    const workbench = await vscode.open(repository.folder);
    const { page } = workbench;
    const view = workbench.webview();
    await workbench.activity('Crashes').click();
    await page.getByRole('button', { name: 'Connect to Team Server' }).click();
    await answer(workbench, 'Address', network.url);
    await answer(workbench, 'Token', 'wrong');
    await workbench.toast('did not accept the token').getByRole('button', { name: 'Try Again' }).click();
    await answer(workbench, 'Token', server.token);
    await treeMessage(workbench, `Point your crash reporter at ${network.url}/submit`).waitFor();
    await workbench.screenshot('remote empty');

    await server.sendDump(appDump(['store', 'main']), { prod: 'App', ver: '1.1' });
    await server.sendDump(appDump(['store', 'load', 'main']), { prod: 'App', ver: '1.1' });
    await server.settled();
    await workbench.command('Crashscene: Refresh Buckets');
    await workbench.toast('New crash: app.exe').getByRole('button', { name: 'Show Bucket' }).click();
    await view.getByText('Run crashscene upload-symbols on the build').waitFor();
    await workbench.screenshot('remote no symbols');
    const build = scratchFolder({ 'app.sym': APP_SYMBOLS });
    execFileSync(process.execPath, [CLI, 'upload-symbols', build, '--server', server.url], {
      env: { CRASHSCENE_TOKEN: server.token },
    });
    const onServer = async () => (await server.get('/buckets')).buckets;
    await expect.poll(onServer).toMatchObject([{ title: 'store', count: 2 }]);
    await workbench.command('Crashscene: Refresh Buckets');
    await workbench.treeItem('2× store').waitFor();
    await workbench.command('Crashscene: Group Crashes by Signature');
    await workbench.treeItem('1× store ← load').waitFor();
    await workbench.command('Group crashes by top frame');
    await treeMenu(workbench, '2× store', 'Assign Bucket…');
    await answer(workbench, 'Assignee', 'dee');
    await workbench.treeItem(/2× store.*dee/).click();
    const [{ id, revision, assignee }] = await onServer();
    expect(assignee).toBe('dee');

    // A colleague's change arrives while the field is being typed in. A new configuration refreshes, and takes no focus.
    const hypothesis = view.getByRole('textbox', { name: 'Hypothesis' });
    await hypothesis.fill('mine');
    await server.call('PATCH', `/buckets/${id}/triage`, { hypothesis: 'theirs', assignee: 'eve', revision });
    repository.write(configOf());
    await workbench.treeItem(/2× store.*eve/).waitFor();
    await hypothesis.press('Enter');
    await view.getByRole('alert').getByText('set the hypothesis to "theirs"').waitFor();
    await workbench.screenshot('remote conflict');
    expect(await onServer()).toMatchObject([{ hypothesis: 'theirs' }]);
    expect(await violations(view)).toEqual([]);
    await hypothesis.press('Enter');
    await expect.poll(onServer).toMatchObject([{ hypothesis: 'mine', assignee: 'eve' }]);

    const kept = path.join(vscode.profile, 'data/User/globalStorage');
    const downloads = () =>
      fs.readdirSync(kept, { recursive: true }).filter((name) => /crashes-v1[\\/]/.test(String(name)));
    network.state = 'slow';
    await view.getByRole('button', { name: 'Open Latest Crash' }).click();
    await workbench.toast('Downloading the crash').getByRole('button', { name: 'Cancel' }).click();
    await expect.poll(() => [network.abandoned, downloads()]).toEqual([1, []]);
    network.state = 'up';
    await view.locator('header').getByRole('button', { name: 'app.cpp:10' }).click();
    await workbench.waitForCursor('app.cpp', 12);
    const lens = page.locator('.codelens-decoration', { hasText: '2 crashes' });
    const top = async (locator: typeof lens) => (await locator.boundingBox()).y;
    expect(await top(lens)).toBeGreaterThan(await top(page.locator('.view-line', { hasText: 'line_9()' })));
    await workbench.screenshot('remote drift');
    await workbench.command('View: Close All Editors');

    await expand(workbench, '2× store');
    await expand(workbench, /^2 crashes$/);
    await workbench
      .treeItem(/1\.1 · .*Report/)
      .first()
      .click();
    await page.locator('.tab.active', { hasText: /^store \d{4}-\d\d-\d\d / }).waitFor();
    await new CrashPage(workbench).row('app.cpp').waitFor();
    await workbench.screenshot('remote crash');
    await workbench.command('View: Close All Editors');

    await workbench.activity('Explorer').click();
    await workbench.explorerMenu('local.dmp', 'Send Crash to Team Server…');
    await page.locator('.monaco-dialog-box').getByRole('button', { name: 'Send' }).click();
    await workbench.toast('Sent local.dmp').waitFor();
    await workbench.activity('Crashes').click();
    await workbench.treeItem('1× paint').waitFor();

    network.state = 'down';
    await workbench.command('Crashscene: Refresh Buckets');
    await workbench.treeItem(/Offline: retry\s*as of/).waitFor();
    await workbench.treeItem(/2× store.*eve/).click();
    await view.getByText('Offline: this is as of').waitFor();
    await workbench.screenshot('remote offline');
    network.state = 'up';
    await workbench.treeItem('Offline: retry').click();
    await view.getByText('Offline: this is as of').waitFor({ state: 'detached' });
    await expect.poll(() => workbench.treeItem('Offline').count()).toBe(0);

    expect(downloads()).toHaveLength(1);
    await treeMenu(workbench, 'Team server', 'Disconnect from Server…');
    await page.locator('.monaco-dialog-box').getByRole('button', { name: 'Disconnect' }).click();
    await page.getByRole('button', { name: 'Connect to Team Server' }).waitFor();
    expect(downloads()).toEqual([]);
  });

  it("shows the Sentry and Socorro that the team lists, and gives one's token to no other", async () => {
    vscode.changeSettings({ 'crashscene.remote.refreshMinutes': 0.1 });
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
    await workbench.command('Crashscene: Connect to Sentry…');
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
    expect(await violations(view)).toEqual([]);
    const offered = await paletteTitles(workbench, 'Bucket', 'Crashscene: Go to Bucket…');
    expect(offered.filter((title) => /Assign Bucket|Merge Buckets|Bucket Status/.test(title))).toEqual([]);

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
    socorro.stop();
    await workbench.treeItem('Offline: retry').waitFor();
  });
});
