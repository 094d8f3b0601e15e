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

export const expand = (workbench: Workbench, text: string | RegExp) =>
  workbench.treeItem(text).first().locator('.monaco-tl-twistie').click();

export async function groupOpenCsv(workbench: Workbench, name = 'week.csv') {
  await workbench.openFile(name);
  await workbench.activeTab(name).waitFor();
  await workbench.command('Group crashes by top frame');
}

export async function treeMenu(workbench: Workbench, text: string, entry: string) {
  await workbench.treeItem(text).first().click({ button: 'right' });
  await workbench.menuItem(entry).hover();
  await workbench.page.keyboard.press('Enter');
}

/** Answers the input box whose placeholder holds `about`. */
export async function answer({ page }: Workbench, about: string, text: string) {
  const input = page.locator(`.quick-input-box input[aria-label*="${about}"]`);
  await input.fill(text);
  await input.press('Enter');
}
