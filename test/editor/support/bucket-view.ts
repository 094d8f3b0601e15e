import type { Locator } from 'playwright-core';
import { vi } from 'vitest';
import { csv, march, stack } from '../../support/crash-table';
import type { Workbench } from './workbench';

const crash = (day: number, version: string, user: string, ...frames: string[]) => ({
  time: march(day),
  version,
  os: user === 'ann' ? 'Linux' : 'Windows',
  user,
  stack: stack('onCrashSignal', 'abort', ...frames, 'main'),
});

export const CRASHES = [
  crash(1, '1.0', 'ann', 'Order::total:3', 'Cart::sum'),
  crash(9, '1.1', 'bob', 'Order::total:3', 'Cart::sum'),
  crash(20, '1.1', 'cy', 'Order::total:3', 'Invoice::print'),
  crash(19, '1.1', 'ann', 'Canvas::draw:2'),
];

export const WORKSPACE = {
  'week.csv': csv(CRASHES),
  'src/order.cpp': 'int Order::total() {\n  int sum = 0;\n  return sum + items->price;\n}\n',
};

/** A pointer that rests on a row opens its hover, which then covers the rows below. */
export const WITHOUT_HOVERS = { settings: { 'workbench.hover.delay': 600_000 } };

export const expand = (workbench: Workbench, text: string | RegExp) =>
  workbench.treeItem(text).first().locator('.monaco-tl-twistie').click();

export async function groupOpenCsv(workbench: Workbench, name = 'week.csv') {
  await workbench.openFile(name);
  await workbench.activeTab(name).waitFor();
  await workbench.command('Group crashes by top frame');
}

export async function treeMenu(workbench: Workbench, text: string | RegExp, entry: string) {
  await workbench.treeItem(text).first().click({ button: 'right' });
  await workbench.menuItem(entry).hover();
  await workbench.page.keyboard.press('Enter');
}

export const treeMessage = ({ page }: Workbench, text: string) =>
  page.locator('.tree-explorer-viewlet-tree-view .message', { hasText: text });

/** A refresh of the tree cancels a hover that is about to show, so the pointer comes back until one does. */
export async function hoverOver({ page }: Workbench, row: Locator, text: string) {
  const hover = page.locator('.monaco-hover', { hasText: text });
  const point = async () => {
    await page.mouse.move(0, 0);
    await row.hover({ position: { x: 110, y: 10 } });
    await hover.waitFor({ timeout: 5000 });
  };
  await vi.waitFor(point, { timeout: 60_000 });
  return hover;
}

/** The titles that the palette offers for `text`. It must offer `sure`. */
export async function paletteTitles(workbench: Workbench, text: string, sure: string) {
  const { page } = workbench;
  await page.keyboard.press('F1');
  await page.locator('.quick-input-box input').fill(`>${text}`);
  await workbench.quickPickRow(sure).waitFor();
  const titles = await page.locator('.quick-input-list .label-name').allInnerTexts();
  await page.keyboard.press('Escape');
  return titles;
}

/** Presses Tab until the focus is in `target`, which shows that a keyboard reaches it. */
export async function tabTo({ page }: Workbench, target: Locator) {
  await target.waitFor();
  for (let presses = 0; presses < 40; presses++) {
    if (await target.evaluate((element) => document.hasFocus() && element.matches(':focus-within'))) return;
    await page.keyboard.press('Tab');
  }
  throw new Error(`Tab does not reach ${target}`);
}

/** Answers the input box whose placeholder holds `about`. */
export async function answer({ page }: Workbench, about: string, text: string) {
  const input = page.locator(`.quick-input-box input[aria-label*="${about}"]`);
  await input.fill(text);
  await input.press('Enter');
}
