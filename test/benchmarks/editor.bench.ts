// The crash editor in a real VS Code: activation, the first stack, blocks of the host, scrolling and memory.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CrashPage } from '../editor/support/crash-page';
import { crashWithStacks, SAMPLE } from '../editor/support/crashes';
import type { Workbench } from '../editor/support/workbench';
import { inEditor, scrollFrames, type EditorSession } from './support/editor-session';
import { median, scratchFolder, target } from './support/race';

const OPENINGS = Number(process.env.CRASHSCENE_BENCH_RUNS ?? 5);
const WINDOWS = Math.min(3, OPENINGS);

const folder = scratchFolder();
fs.cpSync(SAMPLE, folder, { recursive: true });
const recursion = [...Array(100_000).fill('descend|C:\\ci\\tree.c|2'), 'main|C:\\ci\\tree.c|7'];
const others = Array.from({ length: 999 }, (_, at) => [`job_${at}`, ...'abcdefghijklmnopqrs'.split('')]);
const { dump, sym } = crashWithStacks([recursion, ...others]);
fs.writeFileSync(path.join(folder, 'deep.dmp'), dump);
fs.writeFileSync(path.join(folder, 'app.sym'), sym);

const STAGES = {
  stack: '.virtual-row .frame',
  names: '.virtual-row .frame.has-source',
  source: '.excerpt .line',
};

/** The milliseconds from `open` to the end of the frame in which each stage, up to `last`, was first drawn. */
async function timePaints({ page }: Workbench, last: keyof typeof STAGES, open: () => Promise<void>) {
  const painted = page.evaluate(
    async ([stages, until]) => {
      const times: Record<string, number> = {};
      for (const end = Date.now() + 60_000; !(until in times);) {
        if (Date.now() > end) throw new Error(`The page showed only: ${Object.keys(times).join(', ')}`);
        await new Promise(requestAnimationFrame);
        const outer = document.querySelector<HTMLIFrameElement>('iframe.webview')?.contentDocument;
        const inner = outer?.querySelector<HTMLIFrameElement>('#active-frame')?.contentDocument;
        const seen = Object.keys(stages).filter((stage) => inner?.querySelector(stages[stage]));
        await new Promise((resolve) => setTimeout(resolve));
        for (const stage of seen) times[stage] ??= Date.now();
      }
      return times;
    },
    [STAGES, last] as const,
  );
  const start = Date.now();
  const [times] = await Promise.all([painted, open()]);
  return Object.fromEntries(Object.entries(times).map(([stage, time]) => [stage, time - start]));
}

/** The figure in Running Extensions, which also counts the extensions that load in the same moment. */
async function listedActivation(session: EditorSession, { page }: Workbench) {
  await session.command('workbench.action.showRuntimeExtensions');
  const row = page.locator('.runtime-extensions-editor .monaco-list-row', { hasText: 'Crashscene' });
  return Number(/(\d+)\s*ms/.exec(await row.locator('.activation-time').first().innerText())[1]);
}

async function closeAll(session: EditorSession) {
  await session.command('workbench.action.closeAllEditors');
  await sleep(1500);
}

/** V8 keeps freed pages for eight seconds before it returns them to the system. */
async function settledMemory(session: EditorSession) {
  await sleep(10_000);
  return session.memory();
}

async function reportBlock(session: EditorSession, during: string) {
  const { ms, cpuMs } = await session.longestBlock();
  target(`longest block of the host ${during} (${cpuMs.toFixed(0)} ms of CPU)`, ms, { atMost: 50 }, ' ms');
}

async function reportScrolling(crash: CrashPage, what: string) {
  const { medianMs, p95Ms, blankPercent } = await scrollFrames(crash.panel.locator('.virtual-list'), 66);
  const rest = `median ${medianMs.toFixed(1)} ms, ${blankPercent.toFixed(0)}% with a blank row`;
  target(`scrolling ${what}, 95% of frames within (${rest})`, p95Ms, { atMost: 34 }, ' ms');
}

await inEditor(async (session) => {
  const openFile = (name: string) => () => session.command('vscode.open', { file: path.join(folder, name) });
  const report = (what: string, runs: Record<string, number>[]) => {
    const [stack, names, source] = ['stack', 'names', 'source'].map((stage) =>
      median(runs.map((run) => run[stage])),
    );
    target(`stack of ${what} (names at ${names} ms, source at ${source} ms)`, stack, { atMost: 500 }, ' ms');
  };

  const activations: number[] = [];
  const listed: number[] = [];
  const firsts: Record<string, number>[] = [];
  let workbench: Workbench;
  console.log(`\nThe sample dump (medians of ${WINDOWS} windows, and of ${OPENINGS} later openings)`);
  while (firsts.length < WINDOWS) {
    workbench = await session.open(folder);
    firsts.push(await timePaints(workbench, 'source', openFile('crash.dmp')));
    await sleep(1500);
    await reportBlock(session, "in a window's first opening");
    activations.push(await session.activation());
    listed.push(await listedActivation(session, workbench));
    await closeAll(session);
  }
  target(
    `activation (Running Extensions lists ${median(listed)} ms)`,
    median(activations),
    { atMost: 50 },
    ' ms',
  );
  report("a window's first dump", firsts);

  const laters: Record<string, number>[] = [];
  const floors: number[] = [];
  await session.longestBlock();
  while (laters.length < OPENINGS) {
    laters.push(await timePaints(workbench, 'source', openFile('crash.dmp')));
    await closeAll(session);
    const html = '<div class="virtual-row"><p class="frame">A page of one line</p></div>';
    floors.push((await timePaints(workbench, 'stack', () => session.showPage(html))).stack);
    await closeAll(session);
  }
  report('a later dump', laters);
  console.log(`         VS Code takes ${median(floors)} ms to show a webview of one static line`);
  await reportBlock(session, 'in later openings');

  console.log('\n1,000 threads, one with a recursion of 100,000 frames');
  const before = await settledMemory(session);
  const { stack, names } = await timePaints(workbench, 'names', openFile('deep.dmp'));
  console.log(`         stack at ${stack} ms, names at ${names} ms`);
  const crash = new CrashPage(workbench);
  await crash.view.locator('div.progress').waitFor({ state: 'detached' });
  await crash.row(/repeats 99,99\d more times/).click();
  await crash.row(/^9\s*descend/).waitFor();
  await reportScrolling(crash, 'the recursion');
  await crash.tab('Threads').click();
  await crash.row('job_9').waitFor();
  await reportScrolling(crash, 'the threads');
  await reportBlock(session, 'meanwhile');
  const whileOpen = await session.memory();
  await closeAll(session);
  const after = await settledMemory(session);
  await reportBlock(session, 'on closing');
  const sizes = [before, whileOpen, after].map((mb) => mb.toFixed(0)).join(', then ');
  const givenBack = (100 * (whileOpen - after)) / (whileOpen - before);
  target(`memory given back on closing (the host had ${sizes} MB)`, givenBack, { atLeast: 80 }, '%');
});
