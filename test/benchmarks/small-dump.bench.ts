// Small dumps with their builds, beside a Node that does nothing.
import fs from 'node:fs';
import path from 'node:path';
import { crashscene, race, ROOT, scratchFolder, target } from './support/race';
import { windowsCrash } from './support/windows-crash';

const linux = scratchFolder();
fs.cpSync(path.join(ROOT, 'media/sample'), linux, { recursive: true });
const bare = path.join(scratchFolder(), 'crash.dmp');
fs.copyFileSync(windowsCrash(), bare);
const dumps = {
  'Windows, no symbols': bare,
  'Windows, with its PDB': windowsCrash(),
  'Linux, with its DWARF': path.join(linux, 'crash.dmp'),
};

const [node, ...ours] = race(
  'A small dump',
  [
    { name: 'node -e 0', command: [process.execPath, '-e', '0'] },
    ...Object.entries(dumps).map(([name, dump]) => crashscene(name, ['analyze', dump])),
  ],
  21,
);
for (const [index, name] of Object.keys(dumps).entries()) {
  target(`more than Node, ${name}`, ours[index].ms - node.ms, { atMost: 60 }, ' ms');
}
