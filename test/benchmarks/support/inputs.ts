// The peers and the large inputs. docs/performance.md says how to get those that are not generated.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { ROOT } from './race';

/** Outside the checkout, where no search for symbols finds them by chance. */
export const INPUTS =
  process.env.CRASHSCENE_BENCH_INPUTS ?? path.join(os.tmpdir(), 'crashscene-bench-inputs');

/** Ends this case with a notice if `file` is missing. */
export function needed(file: string | undefined, what: string): string {
  if (file && fs.existsSync(file)) return file;
  console.log(`\nSKIPPED: ${path.basename(process.argv[1], '.mjs')} needs ${what}; see docs/performance.md`);
  process.exit();
}

export function tool(name: string): string {
  const folders = [
    path.join(INPUTS, 'package/bin/linux-x64'),
    ...(process.env.PATH ?? '').split(path.delimiter),
  ];
  return needed(
    folders.map((folder) => path.join(folder, name)).find((file) => fs.existsSync(file)),
    name,
  );
}

/** A file or folder that `make` writes once; later runs reuse it. */
export function generated(name: string, make: (target: string) => void): string {
  const target = path.join(INPUTS, name);
  if (!fs.existsSync(target)) {
    console.log(`\nMaking ${target}`);
    const unfinished = `${target}.unfinished`;
    fs.rmSync(unfinished, { recursive: true, force: true });
    fs.mkdirSync(INPUTS, { recursive: true });
    make(unfinished);
    fs.renameSync(unfinished, target);
  }
  return target;
}

/** The corpus's dump of ceph-osd, and Debian's two packages of that build. */
export function ceph() {
  const corpus = process.env.CRASHSCENE_CORPUS ?? path.join(ROOT, '../shared/corpus');
  const folder = needed(path.join(corpus, 'large/ceph-osd'), 'the corpus');
  const packages = path.join(INPUTS, 'ceph');
  const executable = needed(path.join(packages, 'usr/bin/ceph-osd'), `ceph-osd unpacked in ${packages}`);
  // The dump is copied, so that the search beside it finds nothing that a peer is not given.
  const dumps = generated('ceph-dump', (target) => {
    fs.mkdirSync(target);
    fs.copyFileSync(path.join(folder, 'crash.dmp'), path.join(target, 'crash.dmp'));
  });
  return { corpus, folder, packages, executable, dump: path.join(dumps, 'crash.dmp') };
}

/** A Breakpad symbol store with ceph-osd's `.sym`, and those of the two libraries on its stack. */
export function cephSymStore() {
  const { corpus, folder, packages, executable } = ceph();
  return generated('ceph-sym', (store) => {
    const buildId = /Build ID: (\w+)/.exec(execFileSync(tool('readelf'), ['-n', executable]).toString())![1];
    const debugFolder = path.join(packages, 'usr/lib/debug/.build-id', buildId.slice(0, 2));
    const options = {
      maxBuffer: 2 ** 30,
      stdio: ['ignore', 'pipe', 'ignore'] as ['ignore', 'pipe', 'ignore'],
    };
    const text = execFileSync(tool('dump_syms'), [executable, debugFolder], options);
    const id = text.subarray(0, 200).toString().split(' ')[3];
    fs.mkdirSync(path.join(store, 'ceph-osd', id), { recursive: true });
    fs.writeFileSync(path.join(store, 'ceph-osd', id, 'ceph-osd.sym'), text);
    fs.cpSync(path.join(folder, 'symbols'), store, { recursive: true });
    fs.cpSync(path.join(corpus, 'system-symbols'), store, { recursive: true });
    execFileSync('chmod', ['-R', 'u+w', store]);
  });
}
