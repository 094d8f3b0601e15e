// A real VS Code with the packaged extension, driven in Chromium. Entry point: `describeInVsCode`.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { format } from 'node:util';
import { chromium, type Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, inject, onTestFinished } from 'vitest';
import { PROJECT_ROOT } from '../../../scripts/vscode/install.mjs';
import { startServer, workbenchUrl } from '../../../scripts/vscode/server.mjs';
import { Workbench } from './workbench';

export interface VsCodeOptions {
  /** User settings. */
  settings?: Record<string, unknown>;
  /** Added to the extension host's otherwise bare environment. */
  env?: Record<string, string>;
  /** Turns workspace trust on, so that folders open in Restricted Mode. */
  untrusted?: boolean;
  /** For `runSuite`. It hides notifications, so tests of the user interface need another server. */
  suite?: boolean;
}

const TEST_SETTINGS = {
  'window.dialogStyle': 'custom',
  'workbench.reduceMotion': 'on',
  'editor.minimap.enabled': false,
  'security.workspace.trust.startupPrompt': 'never',
};
const BROWSER_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** A suite whose tests share one server with a fresh profile. It is skipped where there is no Chromium. */
export function describeInVsCode(title: string, options: VsCodeOptions, suite: (vscode: VsCode) => void) {
  describe.skipIf(!inject('editor'))(title, () => {
    const vscode = new VsCode();
    beforeAll(() => vscode.start(options));
    afterAll(() => vscode.stop());
    suite(vscode);
  });
}

export class VsCode {
  profile: string;
  private server?: { url: string; stop(): void };
  private browser?: Browser;

  async start({ settings, env, untrusted, suite }: VsCodeOptions) {
    const { install, vsix, chromium: executablePath } = inject('editor');
    this.profile = fs.mkdtempSync(path.join(os.tmpdir(), 'crashscene-vscode-'));
    this.server = await startServer({
      install,
      vsix: suite ? undefined : vsix,
      profile: this.profile,
      settings: { ...TEST_SETTINGS, ...settings },
      env: { PATH: process.env.PATH, HOME: this.profile, ...env },
      flags: [
        ...(untrusted ? [] : ['--disable-workspace-trust']),
        ...(suite ? ['--vscode-option', 'enable-smoke-test-driver'] : []),
      ],
    });
    this.browser = await chromium.launch({ executablePath, args: BROWSER_FLAGS });
  }

  async stop() {
    await this.browser?.close();
    this.server?.stop();
    fs.rmSync(this.profile, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Opens a folder or a .code-workspace file in a window that closes with the test. */
  async open(folder: string) {
    const workbench = new Workbench(await this.newPage());
    await workbench.page.goto(workbenchUrl(this.server.url, folder));
    await workbench.page.locator('.explorer-folders-view .monaco-list-row').first().waitFor();
    await workbench.waitForExtension();
    return workbench;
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

  private async newPage() {
    const context = await this.browser.newContext({
      viewport: { width: 1400, height: 900 },
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    context.setDefaultTimeout(60_000);
    const page = await context.newPage();
    onTestFinished(async ({ task }) => {
      if (task.result?.state === 'fail') await new Workbench(page).screenshot(`failed ${task.name}`);
      await context.close();
    });
    return page;
  }
}
