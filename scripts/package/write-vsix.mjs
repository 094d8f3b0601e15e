import path from 'node:path';
import { PROJECT_ROOT } from '../vscode/install.mjs';
import { writeVsix } from './vsix.mjs';

await writeVsix(path.join(PROJECT_ROOT, 'crashscene.vsix'));
