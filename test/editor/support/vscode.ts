// A real VS Code with the packaged extension, driven in Chromium. Entry point: `describeInVsCode`.
import fs from 'node:fs';
import path from 'node:path';
import { format } from 'node:util';
import { afterAll, beforeAll, describe, inject, onTestFinished } from 'vitest';
import { PROJECT_ROOT } from '../../../scripts/vscode/install.mjs';
import { workbenchUrl } from '../../../scripts/vscode/server.mjs';
import { scratchFolder } from '../../support/scratch';
import { RunningVsCode, type VsCodeOptions } from './running-vscode';
import { Workbench } from './workbench';

/** A suite whose tests share one server with a fresh profile. It is skipped where there is no Chromium. */
export function describeInVsCode(title: string, options: VsCodeOptions, suite: (vscode: VsCode) => void) {
  describe.skipIf(!inject('editor'))(title, () => {
    const vscode = new VsCode();
    beforeAll(() => vscode.start(inject('editor'), options));
    afterAll(() => vscode.stop());
    suite(vscode);
  });
}

/** One key that takes a window back to how it started. Closing comes late, so that it shows the rest is done. */
const RESET = {
  key: 'ctrl+shift+alt+f9',
  command: 'runCommands',
  args: {
    commands: [
      'workbench.action.closeQuickOpen',
      'workbench.action.debug.stop',
      'crashscene.forgetSymbolChoices',
      'crashscene.forgetSourceChoices',
      'notifications.clearAll',
      'workbench.action.closePanel',
      'workbench.files.action.collapseExplorerFolders',
      'workbench.action.closeAllEditors',
    ],
  },
};
const REFRESH = { key: 'ctrl+shift+alt+f8', command: 'workbench.files.action.refreshFilesExplorer' };

export class VsCode extends RunningVsCode {
  private shared?: Workbench;
  private workspaces = 0;

  /**
   * A workspace of `files`, in a window that the suite's tests share, since a new one takes ten seconds.
   * A test that changes settings or leaves edits unsaved needs `open`.
   */
  async show(files: Record<string, string | Uint8Array>) {
    const folder = path.join(fs.realpathSync(this.profile), 'shared', 'workspace');
    fs.mkdirSync(folder, { recursive: true });
    for (const name of fs.readdirSync(folder)) fs.rmSync(path.join(folder, name), { recursive: true });
    fs.cpSync(scratchFolder(files), folder, { recursive: true });
    // Once the Explorer lists this, its rows have stopped moving.
    const mark = `workspace-${++this.workspaces}`;
    fs.writeFileSync(path.join(folder, mark), '');
    onTestFinished(async ({ task }) => {
      const { shared } = this;
      if (!shared) return;
      this.shared = undefined;
      if (task.result?.state === 'fail') {
        await shared.screenshot(`failed ${task.name}`);
        return shared.page.context().close();
      }
      await shared.page.locator('.part.statusbar').focus();
      await shared.page.keyboard.press('Control+Shift+Alt+F9');
      await shared.page.locator('.editor-group-container .tab').first().waitFor({ state: 'detached' });
      this.shared = shared;
    });
    if (this.shared) {
      await this.shared.page.keyboard.press('Control+Shift+Alt+F8');
      await this.shared.explorerItem(mark).waitFor();
    } else {
      fs.writeFileSync(
        path.join(this.profile, 'data/User/keybindings.json'),
        JSON.stringify([RESET, REFRESH]),
      );
      this.shared = new Workbench(await super.newPage());
      await this.load(this.shared, folder);
    }
    return { workbench: this.shared, folder };
  }

  /** Opens a folder or a .code-workspace file in a window that closes with the test. */
  async open(folder: string) {
    return this.load(new Workbench(await this.newPage()), folder);
  }

  /** Starts a window with a file already open, as `code FOLDER FILE` does, and waits for nothing. */
  async startWith(folder: string, openFile: string) {
    const workbench = new Workbench(await this.newPage());
    await workbench.page.goto(workbenchUrl(this.server.url, folder, { openFile }));
    return workbench;
  }

  /** Adds to the user's settings, local and remote, until the test ends. Call it before `open`. */
  changeSettings(settings: Record<string, unknown>) {
    for (const level of ['User', 'Machine']) {
      const file = path.join(this.profile, 'data', level, 'settings.json');
      const before = fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '{}';
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, JSON.stringify({ ...JSON.parse(before), ...settings }));
      onTestFinished(() => fs.writeFileSync(file, before));
    }
  }

  /** Runs a module that exports `run()` in the extension host, as @vscode/test-electron does. 0 is a pass. */
  async runSuite(folder: string, extensionTestsPath: string) {
    const page = await this.newPage();
    const output: string[] = [];
    let finish: (code: number) => void;
    const finished = new Promise<number>((resolve) => (finish = resolve));
    await page.exposeFunction('codeAutomationLog', (_level, args) => output.push(format(...args)));
    await page.exposeFunction('codeAutomationExit', (code) => finish(code));
    await page.goto(
      workbenchUrl(this.server.url, folder, { extensionDevelopmentPath: PROJECT_ROOT, extensionTestsPath }),
    );
    return { code: await finished, output: output.join('\n') };
  }

  private async load(workbench: Workbench, folder: string) {
    await workbench.page.goto(workbenchUrl(this.server.url, folder));
    await workbench.page.locator('.explorer-folders-view .monaco-list-row').first().waitFor();
    await workbench.waitForExtension();
    return workbench;
  }

  protected override async newPage() {
    const page = await super.newPage();
    onTestFinished(async ({ task }) => {
      if (task.result?.state === 'fail') await new Workbench(page).screenshot(`failed ${task.name}`);
      await page.context().close();
    });
    return page;
  }
}
