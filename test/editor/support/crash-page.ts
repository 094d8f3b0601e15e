import type { FrameLocator } from 'playwright-core';
import type { Workbench } from './workbench';

/** The crash editor's page. */
export class CrashPage {
  readonly view: FrameLocator;

  constructor(workbench: Workbench) {
    this.view = workbench.webview();
  }

  static async open(workbench: Workbench, file: string) {
    await workbench.explorerItem(file).click();
    return new CrashPage(workbench);
  }

  /** The tab that is in front. */
  get panel() {
    return this.view.locator('.tab-panel.current');
  }

  headline = (text: string | RegExp) => this.view.getByRole('heading', { level: 1, name: text });
  tab = (name: string) => this.view.getByRole('tab', { name });
  row = (text: string | RegExp) => this.panel.locator('.virtual-row', { hasText: text }).first();
  selectedRow = (text: string | RegExp) => this.panel.locator('.virtual-row.selected', { hasText: text });
  rows = () => this.panel.locator('.virtual-row');
  inspector = (text: string | RegExp) => this.panel.locator('.inspector', { hasText: text });
  notice = (text: string | RegExp) => this.view.locator('.notice', { hasText: text });
  /** It may move the stack when it comes, so wait for it before clicking a frame. */
  ownFrame = () => this.view.locator('.own-frame:not(.pending)');
  excerptLine = () => this.view.locator('.excerpt .current');
  button = (name: string) => this.view.getByRole('button', { name }).first();
  filter = () => this.view.locator('vscode-text-field input');
}
