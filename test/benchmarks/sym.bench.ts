// A dump of ceph-osd with its .sym, and with that file grown to 400 MB, beside Breakpad.
import { growSymStore } from './support/grown-sym';
import { ceph, cephSymStore, generated, tool } from './support/inputs';
import { agree, crashscene, race, target } from './support/race';
import { breakpadFrames, ourFrames } from './support/stacks';

const { dump } = ceph();

function against(title: string, store: string, runs: number) {
  const args = ['analyze', dump, '--symbols', store, '--json'];
  const [breakpad, cold, cached] = race(
    title,
    [
      { name: 'minidump_stackwalk', command: [tool('minidump_stackwalk'), '-m', dump, store] },
      crashscene('Crashscene, cold', args),
      crashscene('Crashscene, cached', args, 'warm'),
    ],
    runs,
  );
  // Crashscene also reads this machine's libraries. Without them, Breakpad loses the way in a waiting thread.
  const crashed = JSON.parse(cold.output).crash_info.crashing_thread;
  const inCeph = (frames: string[]) => frames.filter((frame) => frame.startsWith(`${crashed} ceph-osd `));
  const theirs = inCeph(breakpadFrames(breakpad.output));
  agree("the crashing stack's lines in ceph-osd, cold", inCeph(ourFrames(cold.output)), theirs);
  agree("the crashing stack's lines in ceph-osd, cached", inCeph(ourFrames(cached.output)), theirs);
  return { breakpad, cold, cached };
}

const real = against('ceph-osd with its .sym', cephSymStore(), 11);
target('faster, cold', real.breakpad.ms / real.cold.ms, { atLeast: 2 }, '×');

const grownStore = generated('ceph-sym-grown', (to) => growSymStore(cephSymStore(), to, 'ceph-osd', 400e6));
const { breakpad, cold, cached } = against('The same, with the .sym grown to 400 MB', grownStore, 3);
target('faster, cold', breakpad.ms / cold.ms, { atLeast: 5 }, '×');
target('faster, cached', breakpad.ms / cached.ms, { atLeast: 25 }, '×');
target('memory', cold.mb, { atMost: 200 }, ' MB');
