// Checks a webview with axe-core in each of VS Code's four kinds of theme.
import axe from 'axe-core';
import type { FrameLocator } from 'playwright-core';
import { expect } from 'vitest';
import type { Workbench } from './workbench';

/** VS Code's own theme of each kind, by the kind that it tells a page. */
const THEMES = {
  'vscode-dark': 'Dark Modern',
  'vscode-light': 'Light Modern',
  'vscode-high-contrast': 'Dark High Contrast',
  'vscode-high-contrast-light': 'Light High Contrast',
};

/**
 * Fails on any violation in the page as it now stands. It leaves the theme as it was.
 * With `screenshots`, it saves test-output/NAME-KIND.png too.
 */
export async function expectAccessible(
  workbench: Workbench,
  view: FrameLocator,
  name: string,
  { screenshots = false } = {},
) {
  const found: string[] = [];
  await inEachTheme(workbench, view, async (kind) => {
    if (screenshots) await workbench.screenshot(`${name} ${kind}`);
    found.push(...(await violations(view)).map((text) => `${name}, ${kind}: ${text}`));
  });
  expect(found, found.join('\n')).toEqual([]);
}

/** A change of theme takes a second or two, so a tour of many states is quicker inside this. */
export async function inEachTheme(
  workbench: Workbench,
  view: FrameLocator,
  visit: (kind: string) => Promise<unknown>,
) {
  const first = await view.locator('body').getAttribute('data-vscode-theme-kind');
  await visit(first);
  for (const kind of Object.keys(THEMES).filter((other) => other !== first)) {
    await useTheme(workbench, view, kind);
    await visit(kind);
  }
  await useTheme(workbench, view, first);
}

/** What axe finds in the page now, a line for each element. */
export async function violations(view: FrameLocator): Promise<string[]> {
  return view.locator('body').evaluate(async (_body, source) => {
    if (!('axe' in window)) {
      // The page's policy runs only scripts with its nonce.
      const script = document.createElement('script');
      script.nonce = document.querySelector<HTMLScriptElement>('script[nonce]').nonce;
      script.textContent = source;
      document.head.append(script);
    }
    // A page is transparent, and axe cannot see the editor's colour behind it.
    document.documentElement.style.backgroundColor = 'var(--vscode-editor-background)';
    const results = await window['axe'].run(document, { resultTypes: ['violations'], preload: false });
    return results.violations.flatMap(({ id, nodes }) =>
      nodes.map(({ target, failureSummary }) => `${id} at ${target}: ${failureSummary.replace(/\s+/g, ' ')}`),
    );
  }, axe.source);
}

async function useTheme(workbench: Workbench, view: FrameLocator, kind: string) {
  await workbench.command('Preferences: Color Theme');
  await workbench.page.locator('.quick-input-box input[placeholder*="Color Theme"]').fill(THEMES[kind]);
  await workbench.quickPickRow(THEMES[kind]).click();
  await view.locator(`body[data-vscode-theme-kind="${kind}"]`).waitFor();
}
