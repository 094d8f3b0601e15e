// Draws the extension's icon from its SVG, and takes the README's screenshot in a real VS Code.
// `npm run pictures -- icon` or `-- screenshot` makes only one.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { findChromium, NO_CHROMIUM } from './vscode/chromium.mjs';
import { ensureVsCode, PROJECT_ROOT } from './vscode/install.mjs';
import { packageExtension, startServer, workbenchUrl } from './vscode/server.mjs';

const ICON_PIXELS = 256;
const WINDOW = { width: 1440, height: 810 };
const SETTINGS = {
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.reduceMotion': 'on',
  'window.commandCenter': false,
  'editor.minimap.enabled': false,
  'editor.stickyScroll.enabled': false,
};

const inProject = (file) => path.join(PROJECT_ROOT, file);

async function drawIcon(browser) {
  const page = await browser.newPage({ viewport: { width: ICON_PIXELS, height: ICON_PIXELS } });
  await page.setContent(`<body style="margin: 0">${fs.readFileSync(inProject('media/icons/extension.svg'))}`);
  await page
    .locator('svg')
    .screenshot({ path: inProject('media/icons/extension.png'), omitBackground: true });
}

async function takeScreenshot(browser) {
  const profile = fs.mkdtempSync(path.join(os.tmpdir(), 'crashscene-pictures-'));
  const workspace = path.join(profile, 'ledger');
  fs.cpSync(inProject('media/sample'), workspace, { recursive: true });
  const server = await startServer({
    install: ensureVsCode(),
    profile,
    vsix: await packageExtension(),
    settings: SETTINGS,
    env: { PATH: process.env.PATH, HOME: profile },
    flags: ['--disable-workspace-trust'],
  });
  try {
    const page = await browser.newPage({ viewport: WINDOW });
    page.setDefaultTimeout(120_000);
    await page.goto(workbenchUrl(server.url, workspace, { openFile: path.join(workspace, 'crash.dmp') }));
    const crash = page.frameLocator('iframe.webview.ready').frameLocator('#active-frame');
    await crash.locator('.virtual-row', { hasText: 'apply_fee' }).first().waitFor();
    await page.locator('.activitybar a[aria-label^="Explorer"]').click();
    await crash.locator('.virtual-row', { hasText: 'Ledger::post' }).first().click();
    await page.locator('.view-line', { hasText: 'posted++' }).locator('.mtk1').first().waitFor();
    await crash.locator('.inspector', { hasText: 'amount' }).waitFor();
    await page.mouse.move(0, 0);
    // Syntax colours and the hover that the click left take a moment to settle.
    await page.waitForTimeout(3000);
    // The title bar and the status bar name the server and its folders.
    const { y, height } = await page.locator('.part.editor').boundingBox();
    await page.screenshot({
      path: inProject('docs/screenshot.png'),
      clip: { x: 0, y, width: WINDOW.width, height },
    });
  } finally {
    server.stop();
    fs.rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  }
}

const executablePath = findChromium();
if (!executablePath) throw new Error(NO_CHROMIUM);
const browser = await chromium.launch({
  executablePath,
  args: ['--disable-gpu', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
});
try {
  const [only] = process.argv.slice(2);
  if (only !== 'screenshot') await drawIcon(browser);
  if (only !== 'icon') await takeScreenshot(browser);
} finally {
  await browser.close();
}
