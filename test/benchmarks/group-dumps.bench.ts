// `crashscene group` on 1,000 dumps of ceph-osd, beside Breakpad once for each dump.
import fs from 'node:fs';
import path from 'node:path';
import { ceph, cephSymStore, generated, tool } from './support/inputs';
import { agree, crashscene, race, runOnce, target } from './support/race';

const DUMPS = 1000;
/** Breakpad would take ten minutes for all, and its time is the same for each. */
const PEER_DUMPS = 10;
const EXCEPTION_STREAM = 6;
const THREAD_LIST_STREAM = 3;
const [THREAD_BYTES, THREAD_CONTEXT, EXCEPTION_CONTEXT, RIP] = [48, 44, 164, 248];

const store = cephSymStore();

/** The address in ceph-osd of each function that this dump's copies crash in, spread over the whole program. */
function crashSites(dump: string) {
  const modules = runOnce(breakpad(dump)).output;
  const base = BigInt(/^Module\|ceph-osd\|.*\|(0x\w+)\|0x\w+\|\d$/m.exec(modules)![1]);
  const [id] = fs.readdirSync(path.join(store, 'ceph-osd'));
  const symbols = fs.readFileSync(path.join(store, 'ceph-osd', id, 'ceph-osd.sym'), 'latin1');
  const starts = [...symbols.matchAll(/^FUNC (\w+) \w+ \w+ (?:Blue|OSD|PG|Primary|Mon)\w*::\w+\(/gm)];
  return Array.from(
    { length: DUMPS },
    (_, at) => base + BigInt(`0x${starts[Math.floor((at * starts.length) / DUMPS)][1]}`),
  );
}

/** Each copy crashes at the first instruction of another function, from where the stack goes on as before. */
const folder = generated('ceph-dumps', (target) => {
  const { dump } = ceph();
  const bytes = fs.readFileSync(dump);
  const streams = Array.from({ length: bytes.readUInt32LE(8) }, (_, at) => bytes.readUInt32LE(12) + 12 * at);
  const streamOf = (type: number) =>
    bytes.readUInt32LE(streams.find((at) => bytes.readUInt32LE(at) === type)! + 8);
  const [exception, threads] = [streamOf(EXCEPTION_STREAM), streamOf(THREAD_LIST_STREAM)];
  let thread = threads + 4;
  while (bytes.readUInt32LE(thread) !== bytes.readUInt32LE(exception)) thread += THREAD_BYTES;
  fs.mkdirSync(target);
  for (const [index, address] of crashSites(dump).entries()) {
    for (const at of [exception + EXCEPTION_CONTEXT, thread + THREAD_CONTEXT])
      bytes.writeBigUInt64LE(address, bytes.readUInt32LE(at) + RIP);
    fs.writeFileSync(path.join(target, `${String(index).padStart(4, '0')}.dmp`), bytes);
  }
});

function breakpad(dump: string) {
  return { name: 'minidump_stackwalk, one dump', command: [tool('minidump_stackwalk'), '-m', dump, store] };
}

const dumps = fs.readdirSync(folder).map((name) => path.join(folder, name));
const ours = crashscene('Crashscene, all dumps, cold', [
  'group',
  folder,
  '--symbols',
  store,
  '--members',
  '--json',
]);
const [peer, all] = race(`${DUMPS} different dumps of ceph-osd`, [breakpad(dumps[0]), ours], 5);

const { total, buckets } = JSON.parse(all.output);
const sample = dumps.filter((_, index) => index % (DUMPS / PEER_DUMPS) === 0);
agree('crashes', [String(total)], [String(DUMPS)]);
agree(
  'top frames of a sample',
  sample.map((dump) => buckets.find(({ members }) => members.some(({ input }) => input === dump)).title),
  sample.map((dump) => /^\d+\|0\|ceph-osd\|([^(]+)/m.exec(runOnce(breakpad(dump)).output)![1]),
);
target('faster than Breakpad once for each dump', (DUMPS * peer.ms) / all.ms, { atLeast: 20 }, '×');
