// 50,000 buckets in a real VS Code: blocks of the extension host, scrolling and memory.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Locator } from 'playwright-core';
import { csv, march, stack } from '../support/crash-table';
import { inEditor, scrollFrames } from './support/editor-session';
import { scratchFolder, target } from './support/race';

const BUCKETS = 50_000;

const folder = scratchFolder();
const table = path.join(folder, 'crashes.csv');
const rows = Array.from({ length: BUCKETS * 1.2 }, (_, at) => {
  const bucket = at < BUCKETS ? at : at % 1000;
  return {
    time: march(1 + (at % 28), at % 60),
    version: `2.${at % 20}`,
    os: at % 3 ? 'Windows' : 'Linux',
    user: `user${at % 9000}`,
    stack: stack('abort', `Part${bucket % 100}::step${bucket}:${1 + (bucket % 400)}`, 'Engine::tick', 'main'),
  };
});
fs.writeFileSync(table, csv(rows));
fs.mkdirSync(path.join(folder, 'src'));
fs.writeFileSync(path.join(folder, 'src/part0.cpp'), 'step();\n'.repeat(400));

/** The workbench's lists scroll by the wheel alone. Gives the times between frames, sorted. */
function wheelFrames(list: Locator) {
  return list.evaluate(async (element) => {
    const nextFrame = () => new Promise<number>(requestAnimationFrame);
    const times: number[] = [];
    for (let last = await nextFrame(); times.length < 180;) {
      const init = { bubbles: true, cancelable: true, deltaY: 66, wheelDeltaY: -158 };
      element.dispatchEvent(new WheelEvent('wheel', init));
      const time = await nextFrame();
      times.push(time - last);
      last = time;
    }
    return times.sort((a, b) => a - b);
  });
}

await inEditor(async (session) => {
  const workbench = await session.open(folder);
  const { page } = workbench;
  const view = workbench.webview();
  const run = (name: string, ...args: unknown[]) => session.command(`crashscene.${name}`, ...args);
  const measure = async (what: string, work: () => Promise<unknown>) => {
    await session.longestBlock();
    const start = Date.now();
    await work();
    const seconds = ((Date.now() - start) / 1000).toFixed(1);
    await sleep(700);
    const { ms, cpuMs } = await session.longestBlock();
    target(
      `${what} (${seconds} s): longest block, ${cpuMs.toFixed(0)} ms of it CPU`,
      ms,
      { atMost: 50 },
      ' ms',
    );
  };
  const settled = () =>
    page.locator('.sidebar .monaco-progress-container.active').waitFor({ state: 'detached' });

  console.log('\n50,000 buckets from a CSV of 60,000 rows');
  await session.command('crashscene.buckets.focus');
  const before = await session.memory();
  await measure('loading', async () => {
    await run('groupByTopFrame', { file: table });
    await workbench.treeItem('60,000 crashes').waitFor();
  });
  const list = view.getByRole('listbox', { name: 'Open buckets' });
  await measure('opening the overview', async () => {
    await run('showOverview');
    await list.locator('.name').first().waitFor();
  });
  await measure('scrolling the overview', async () => {
    await list.scrollIntoViewIfNeeded();
    await list.press('End');
    await list.locator('[aria-posinset="50000"] .name').waitFor();
    const { medianMs, p95Ms, blankPercent } = await scrollFrames(list, -66, '.pending');
    const rest = `median ${medianMs.toFixed(1)} ms, ${blankPercent.toFixed(0)}% with a blank row`;
    target(`95% of the overview's frames within (${rest})`, p95Ms, { atMost: 34 }, ' ms');
  });
  await measure('filtering', async () => {
    await view.getByRole('textbox').fill('Part7::');
    await workbench.treeItem('600 crashes').waitFor();
    await run('clearBucketFilter');
    await workbench.treeItem('60,000 crashes').waitFor();
  });
  await measure('grouping by signature', async () => {
    await run('groupBySignature');
    await page.getByText('by signature').first().waitFor();
  });
  await measure('triage', async () => {
    await workbench.treeItem('×').first().click();
    await view.getByRole('textbox', { name: 'Assignee' }).fill('dee');
    await page.keyboard.press('Enter');
    await workbench.treeItem('dee').waitFor();
  });
  await measure('the CodeLens of a file with 500 buckets', async () => {
    await session.command('vscode.open', { file: path.join(folder, 'src/part0.cpp') });
    await page.locator('.codelens-decoration a').first().waitFor();
  });
  await measure('a changed file', async () => {
    fs.appendFileSync(table, csv([{ ...rows[0], user: 'late' }]).replace(/^.*\n/, ''));
    await workbench.treeItem('60,001 crashes').waitFor();
  });
  await measure('Refresh Buckets', async () => {
    await run('refreshBuckets');
    await sleep(1000);
    await settled();
  });
  await measure('opening the last buckets in the tree', async () => {
    await session.command('crashscene.buckets.focus');
    for (const last of ['49,801–50,000', '×']) {
      for (const command of ['list.focusLast', 'list.expand']) await session.command(command);
      await sleep(500);
      await session.command('list.focusLast');
      await workbench.treeItem(last).and(page.locator('.focused')).waitFor();
    }
  });
  await session.command('list.focusFirst');
  const times = await wheelFrames(page.locator('.customview-tree .monaco-list-rows').first());
  if ((await workbench.treeItem('Overview').count()) > 0) throw new Error('The tree did not scroll.');
  const middle = times[times.length >> 1].toFixed(1);
  target(
    `95% of the tree's frames within (median ${middle} ms)`,
    times[Math.floor(times.length * 0.95)],
    { atMost: 34 },
    ' ms',
  );

  const loaded = await session.memory();
  await session.command('workbench.action.closeAllEditors');
  await measure('removing the source', async () => {
    await run('removeCrashSource', { path: table });
    await page.getByRole('button', { name: 'Add CSV Export' }).waitFor();
    // V8 releases what a worker has left about 8 seconds later.
    await sleep(10_000);
  });
  const after = await session.memory();
  const sizes = [before, loaded, after].map((mb) => mb.toFixed(0)).join(', then ');
  const givenBack = (100 * (loaded - after)) / (loaded - before);
  target(`memory given back (the host had ${sizes} MB)`, givenBack, { atLeast: 80 }, '%');
});
