// A VS Code server with a fresh profile, and the Chromium that shows its windows. Tests and benchmarks share it.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { chromium, type Browser } from 'playwright-core';
import { startServer } from '../../../scripts/vscode/server.mjs';

export interface VsCodeOptions {
  /** User settings. */
  settings?: Record<string, unknown>;
  /** Added to the extension host's otherwise bare environment. */
  env?: Record<string, string>;
  /** Turns workspace trust on, so that folders open in Restricted Mode. */
  untrusted?: boolean;
  /** For `runSuite`. It hides notifications, so tests of the user interface need another server. */
  suite?: boolean;
  /** Lets a window's address name a further extension to load, as `suite` does. */
  development?: boolean;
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

export class RunningVsCode {
  profile: string;
  protected server?: { url: string; stop(): void };
  private browser?: Browser;

  async start(
    { install, vsix, chromium: executablePath }: { install: string; vsix: string; chromium: string },
    { settings, env, untrusted, suite, development }: VsCodeOptions,
  ) {
    this.profile = fs.mkdtempSync(path.join(os.tmpdir(), 'crashscene-vscode-'));
    this.server = await startServer({
      install,
      vsix: suite ? undefined : vsix,
      profile: this.profile,
      settings: { ...TEST_SETTINGS, ...settings },
      env: { PATH: process.env.PATH, HOME: this.profile, ...env },
      flags: [
        ...(untrusted ? [] : ['--disable-workspace-trust']),
        ...(suite || development ? ['--vscode-option', 'enable-smoke-test-driver'] : []),
      ],
    });
    this.browser = await chromium.launch({ executablePath, args: BROWSER_FLAGS });
  }

  async stop() {
    await this.browser?.close();
    this.server?.stop();
    fs.rmSync(this.profile, { recursive: true, force: true, maxRetries: 5 });
  }

  /** A page that shares no storage with any other. */
  protected async newPage() {
    const context = await this.browser.newContext({
      viewport: { width: 1400, height: 900 },
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    context.setDefaultTimeout(Number(process.env.CRASHSCENE_TEST_TIMEOUT ?? 60_000));
    return context.newPage();
  }
}
