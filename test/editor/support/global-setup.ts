import type { TestProject } from 'vitest/node';
import { ensureVsCode } from '../../../scripts/vscode/install.mjs';
import { packageExtension } from '../../../scripts/vscode/server.mjs';
import { findChromium, NO_CHROMIUM } from '../../../scripts/vscode/chromium.mjs';

/** Installs VS Code and packages dist/ once for all files. */
export default async function setup(project: TestProject) {
  const chromium = findChromium();
  if (chromium)
    return project.provide('editor', { chromium, install: ensureVsCode(), vsix: await packageExtension() });
  if (process.env.CI === 'true') throw new Error(`With CI=true ${NO_CHROMIUM}.`);
  // Said at the end, where it is not scrolled away.
  return () =>
    void process.stderr.write(`\n${'!'.repeat(100)}\nSKIPPED: ${NO_CHROMIUM}.\n${'!'.repeat(100)}\n\n`);
}
