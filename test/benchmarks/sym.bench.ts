// A dump of ceph-osd with its .sym, beside Breakpad.
import { ceph, cephSymStore, tool } from './support/inputs';
import { agree, crashscene, race, target } from './support/race';
import { breakpadFrames, ourFrames } from './support/stacks';

const { dump } = ceph();
const store = cephSymStore();
const [breakpad, cold] = race('ceph-osd with its .sym', [
  { name: 'minidump_stackwalk', command: [tool('minidump_stackwalk'), '-m', dump, store] },
  crashscene('Crashscene, cold', ['analyze', dump, '--symbols', store, '--json']),
]);
agree('frames', ourFrames(cold.output), breakpadFrames(breakpad.output));
target('faster, cold', breakpad.ms / cold.ms, { atLeast: 2 }, '×');
