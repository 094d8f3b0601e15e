// Completes what is in dist/ for npm, or with `vsix` packages it as crashscene.vsix.
import path from 'node:path';
import { PROJECT_ROOT } from '../vscode/install.mjs';

if (process.argv[2] === 'vsix') {
  await (await import('./vsix.mjs')).writeVsix(path.join(PROJECT_ROOT, 'crashscene.vsix'));
} else {
  (await import('./notices.mjs')).writeNotices();
}
