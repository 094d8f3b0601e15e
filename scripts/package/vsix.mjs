import fs from 'node:fs';
import path from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { PROJECT_ROOT } from '../vscode/install.mjs';
import { writeNotices } from './notices.mjs';

const DETAILS_PAGE = 'dist/details.md';

/** Packages what is in dist/. */
export async function writeVsix(packagePath) {
  const read = (file) => fs.readFileSync(path.join(PROJECT_ROOT, file), 'utf8');
  // vsce points the README's links at the repository, where package.json names one.
  const isHosted = JSON.parse(read('package.json')).repository !== undefined;
  fs.writeFileSync(
    path.join(PROJECT_ROOT, DETAILS_PAGE),
    isHosted ? read('README.md') : unlinked(read('README.md')),
  );
  writeNotices();
  await createVSIX({
    cwd: PROJECT_ROOT,
    packagePath,
    readmePath: DETAILS_PAGE,
    dependencies: false,
    allowMissingRepository: true,
  });
}

/** An extension's details page shows only links and images from the web, so it names the commands that show ours. */
function unlinked(readme) {
  return readme
    .replace(
      // From the screenshot on, the opening is for those who have yet to install it.
      /^!\[[^]*?(?=\n\n## )/m,
      'Run **Crashscene: Get Started** for a tour with a sample crash, and **Crashscene: Open Manual** for the pages named below.',
    )
    .replace(/\[([^\]]+)\]\((?!https:)[^)]+\)/g, '$1');
}
