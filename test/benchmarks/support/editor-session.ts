// A real VS Code with the packaged extension, and the instruments that the editor's benchmarks share.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Locator } from 'playwright-core';
import { ensureVsCode } from '../../../scripts/vscode/install.mjs';
import { packageExtension, workbenchUrl } from '../../../scripts/vscode/server.mjs';
import { findChromium } from '../../../scripts/vscode/chromium.mjs';
import { RunningVsCode } from '../../editor/support/running-vscode';
import { Workbench } from '../../editor/support/workbench';
import { needed } from './inputs';
import { median, scratchFolder } from './race';

export async function inEditor(measure: (session: EditorSession) => Promise<void>) {
  const chromium = needed(findChromium(), 'Chrome or Chromium');
  const session = new EditorSession();
  const tools = { chromium, install: ensureVsCode(), vsix: await packageExtension() };
  try {
    await session.start(tools, { development: true, env: { PROBE_PORT_FILE: session.portFile } });
    await measure(session);
  } finally {
    await session.stop();
  }
}

export class EditorSession extends RunningVsCode {
  readonly portFile = path.join(scratchFolder(), 'port');
  private workbench?: Workbench;

  /** A new window with a new extension host, in place of the one before. It has settled when this resolves. */
  async open(folder: string) {
    await this.workbench?.page.context().close();
    fs.rmSync(this.portFile, { force: true });
    const page = await this.newPage();
    const extensionDevelopmentPath = path.join(import.meta.dirname, 'probe');
    await page.goto(workbenchUrl(this.server.url, folder, { extensionDevelopmentPath }));
    for (const end = Date.now() + 120_000; !fs.existsSync(this.portFile); await sleep(100)) {
      if (Date.now() > end) throw new Error('The extension host did not start.');
    }
    await sleep(4000);
    await this.longestBlock();
    return (this.workbench = new Workbench(page));
  }

  /** Runs a command by its id. An argument `{ file }` becomes a Uri. */
  command = (id: string, ...args: unknown[]) => this.ask<void>('command', id, ...args);

  /** Since the last call. `cpuMs` leaves out the time in which other processes had the CPU. */
  longestBlock = () => this.ask<{ ms: number; cpuMs: number }>('longestBlock');

  /** The milliseconds that Crashscene took to load and to activate, by VS Code's own marks. */
  activation = () => this.ask<number>('activation');

  /** The resident megabytes of the extension host with its workers, after a garbage collection. */
  memory = () => this.ask<number>('memory');

  /** A webview that is none of ours, to show what VS Code itself takes. */
  showPage = (html: string) => this.ask<void>('showPage', html);

  private async ask<Result>(...question: unknown[]): Promise<Result> {
    const url = `http://127.0.0.1:${fs.readFileSync(this.portFile, 'utf8')}`;
    const response = await fetch(url, { method: 'POST', body: JSON.stringify(question) });
    const { result, error } = await response.json();
    if (error) throw new Error(error);
    return result;
  }
}

/**
 * Scrolls an element by `pixels` in each of 240 frames. Gives the time between frames, and the share of frames in
 * which an element that `blank` selects was in view.
 */
export async function scrollFrames(list: Locator, pixels: number, blank = '.virtual-row:empty') {
  const frames = await list.evaluate(
    async (element, [step, selector]) => {
      const nextFrame = () => new Promise<number>(requestAnimationFrame);
      const { top, bottom } = element.getBoundingClientRect();
      const isInView = (row: Element) =>
        row.getBoundingClientRect().bottom > top && row.getBoundingClientRect().top < bottom;
      const seen: { ms: number; isBlank: boolean }[] = [];
      for (let last = await nextFrame(); seen.length < 240;) {
        element.scrollTop += step;
        const time = await nextFrame();
        seen.push({ ms: time - last, isBlank: [...element.querySelectorAll(selector)].some(isInView) });
        last = time;
      }
      return seen;
    },
    [pixels, blank] as const,
  );
  const times = frames.map(({ ms }) => ms).sort((a, b) => a - b);
  return {
    medianMs: median(times),
    p95Ms: times[Math.floor(times.length * 0.95)],
    blankPercent: (100 * frames.filter(({ isBlank }) => isBlank).length) / frames.length,
  };
}
