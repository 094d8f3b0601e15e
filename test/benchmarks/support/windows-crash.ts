import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { ROOT, scratchFolder } from './race';

/** A real Windows dump, in a folder of its own with its executable and PDB. */
export function windowsCrash() {
  const [from, folder] = [path.join(ROOT, 'test/fixtures/editor/windows'), scratchFolder()];
  fs.copyFileSync(path.join(from, 'editor.exe'), path.join(folder, 'editor.exe'));
  for (const name of ['crash.dmp', 'editor.pdb']) {
    fs.writeFileSync(
      path.join(folder, name),
      zlib.gunzipSync(fs.readFileSync(path.join(from, `${name}.gz`))),
    );
  }
  return path.join(folder, 'crash.dmp');
}
