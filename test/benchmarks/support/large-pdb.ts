// Links a large DLL from copies of one object file. Each copy has names, and so types, of its own.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { tool } from './inputs';

const COMPILANDS = 2700;
const CLASSES = 36;
const MARK = 'unitNNNN';

const classSource = (index: number) => `
template <class T> struct Ledger${index} {
  T total, entries[${index + 2}];
  Ledger${index}(T first) : total(first) { sink = first; }
  T entry(int at) {
    if (at > ${index}) { sink = at; return total; }
    return entries[at];
  }
  T sum(int count) {
    T sum = 0;
    for (int at = 0; at < count; at++) sum += entry(at) * ${index + 2};
    return sum;
  }
};
int balance${index}(int count) {
  Ledger${index}<int> small(count);
  Ledger${index}<long long> large(count + 1);
  hook(&small, &large);
  return small.entry(large.sum(count));
}`;

/** Writes large.dll and large.pdb into `folder`. */
export function linkLargeDll(folder: string) {
  const objects = path.join(folder, 'objects');
  fs.mkdirSync(objects, { recursive: true });
  const run = (name: string, ...args: string[]) => execFileSync(tool(name), args, { cwd: objects });
  const classes = Array.from({ length: CLASSES }, (_, index) => classSource(index)).join('');
  const source = `namespace ${MARK} {\nvolatile int sink;\nvoid (*volatile hook)(void *, void *);${classes}\n}\n`;
  fs.writeFileSync(path.join(objects, `${MARK}.cpp`), source);
  const flags = ['--target=x86_64-pc-windows-msvc', '-O2', '-g', '-gcodeview', '-ffunction-sections'];
  run('clang', ...flags, '-c', `${MARK}.cpp`, '-o', 'first.obj');

  const object = fs.readFileSync(path.join(objects, 'first.obj'), 'latin1');
  const copies = Array.from({ length: COMPILANDS }, (_, index) => {
    const name = `unit${String(index).padStart(4, '0')}`;
    fs.writeFileSync(path.join(objects, `${name}.obj`), object.replaceAll(MARK, name), 'latin1');
    return `${name}.obj`;
  });
  run('lld-link', '/dll', '/noentry', '/nodefaultlib', '/debug', '/out:../large.dll', ...copies);
  fs.rmSync(objects, { recursive: true });
}
