// Runs the extension-host suite in desktop VS Code, which @vscode/test-electron downloads into .vscode-test/.
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { runTests } from '@vscode/test-electron';
import { PROJECT_ROOT } from './vscode/install.mjs';

execFileSync(process.execPath, ['esbuild.mjs'], { cwd: PROJECT_ROOT, stdio: 'inherit' });
try {
  await runTests({
    extensionDevelopmentPath: PROJECT_ROOT,
    extensionTestsPath: path.join(PROJECT_ROOT, 'test/editor/host-suite.cjs'),
    launchArgs: [
      path.join(PROJECT_ROOT, 'media/sample'),
      '--disable-extensions',
      '--disable-workspace-trust',
    ],
  });
} catch (error) {
  console.error(`The desktop tests failed: ${error.message ?? error}`);
  process.exitCode = 1;
}
