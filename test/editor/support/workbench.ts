import path from 'node:path';
import type { Page } from 'playwright-core';
import { PROJECT_ROOT } from '../../../scripts/vscode/install.mjs';

/** One window of VS Code, used as a person would. */
export class Workbench {
  constructor(readonly page: Page) {}

  /** Runs a command by its title in the palette, such as "Crashscene: Go to Caller". */
  command(title: string) {
    return this.pick(`>${title}`, title);
  }

  /** A file that is opened before the extension host runs opens as text. Any answer of ours shows that it does. */
  async waitForExtension() {
    await this.command('Crashscene: Forget Chosen Source Files');
    await this.page.locator('.statusbar', { hasText: 'Forgot' }).waitFor({ timeout: 120_000 });
  }

  openFile(name: string) {
    return this.pick(name, path.basename(name));
  }

  /** Picks an entry of a file's context menu in the Explorer. */
  async explorerMenu(name: string, entry: string) {
    await this.explorerItem(name).click({ button: 'right' });
    await this.menuItem(entry).hover();
    await this.page.keyboard.press('Enter');
  }

  /** A line is drawn anew when the pointer reaches a link, so the click goes by position and only sets the cursor. */
  async followLink(text: string) {
    const link = this.page.locator('.detected-link', { hasText: text }).first();
    let box = null;
    while (!box) box = await link.boundingBox();
    await this.page.mouse.click(box.x + 10, box.y + box.height / 2);
    await this.command('Open Link');
  }

  /** Answers VS Code's file dialog. */
  async chooseInDialog(file: string) {
    const input = this.page.locator('.quick-input-box input');
    await this.quickPickRow('..').waitFor();
    await input.fill(file);
    // The dialog lists the typed folder before it accepts a path in it.
    await this.page.locator('.quick-input-progress.active').waitFor({ state: 'detached' });
    await this.page.waitForTimeout(500);
    await input.press('Enter');
  }

  /** The titles that the palette offers for `text`. */
  async offeredCommands(text: string) {
    await this.page.keyboard.press('F1');
    await this.page.locator('.quick-input-box input').fill(`>${text}`);
    const labels = this.page.locator('.quick-input-list .label-name', { hasText: text });
    await labels.first().waitFor();
    const titles = await labels.allInnerTexts();
    await this.page.keyboard.press('Escape');
    return titles;
  }

  async trust() {
    await this.command('Workspaces: Manage Workspace Trust');
    await this.page
      .getByRole('button', { name: /^Trust/ })
      .first()
      .click();
    await this.page.keyboard.press('Escape');
  }

  /** The content of a visible webview. */
  webview(index = 0) {
    const outer = this.page.locator('iframe.webview.ready:visible').nth(index);
    return outer.contentFrame().locator('#active-frame').contentFrame();
  }

  explorerItem = (name: string) =>
    this.page.locator('.explorer-folders-view').getByRole('treeitem', { name, exact: true });
  menuItem = (name: string) => this.page.locator('.monaco-menu').getByRole('menuitem', { name });
  activity = (name: string) => this.page.locator(`.activitybar a.action-label[aria-label^="${name}"]`);
  treeItem = (text: string | RegExp) =>
    this.page.locator('.customview-tree .monaco-list-row', { hasText: text });
  toast = (text: string | RegExp) =>
    this.page.locator('.notifications-toasts .notification-list-item', { hasText: text });
  editorAction = (name: string) =>
    this.page.locator('.editor-group-container.active .editor-actions').getByRole('button', { name });
  quickPickRow = (label: string) =>
    this.page
      .locator('.quick-input-list .monaco-list-row')
      .filter({ has: this.page.locator('.label-name').getByText(label, { exact: true }) })
      .first();

  /** Waits until the active editor is `file`, with the cursor on `line`. */
  async waitForCursor(file: string, line: number) {
    await this.activeTab(file).waitFor();
    await this.page.locator('[id="status.editor.selection"]').getByText(`Ln ${line},`).waitFor();
  }

  activeTab(name: string) {
    return this.page.locator(`.editor-group-container.active .tab.active[data-resource-name="${name}"]`);
  }

  clipboard() {
    return this.page.evaluate(() => navigator.clipboard.readText());
  }

  /** Saves test-output/NAME.png. */
  async screenshot(name: string) {
    await this.page.screenshot({
      path: path.join(PROJECT_ROOT, 'test-output', `${name.replace(/\W+/g, '-')}.png`),
    });
  }

  /** Types into the quick input and picks a row, again and again while VS Code is still starting. */
  private async pick(text: string, label: string) {
    for (let attempt = 1; ; attempt++) {
      try {
        await this.page.keyboard.press('F1');
        await this.page.locator('.quick-input-box input').fill(text, { timeout: 4000 });
        return await this.quickPickRow(label).click({ timeout: 4000 });
      } catch (error) {
        if (attempt === 20) throw error;
        await this.page.keyboard.press('Escape');
      }
    }
  }
}
