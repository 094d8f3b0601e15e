// A dump of ceph-osd with its compressed DWARF, beside lldb.
import path from 'node:path';
import { baseName } from '../../src/model/paths';
import { ceph, tool } from './support/inputs';
import { agree, crashscene, race, target } from './support/race';

const { dump, folder, packages, executable } = ceph();
const library = path.join(folder, 'build');
const commands = [
  `settings set target.debug-file-search-paths ${path.join(packages, 'usr/lib/debug')}`,
  `settings set target.exec-search-paths ${path.dirname(executable)} ${library}`,
  'settings set frame-format "frame ${module.file.basename} {${line.file.basename}:${line.number}}\\n"',
  `target create --core ${dump} ${executable}`,
  'thread backtrace',
];
const args = ['analyze', dump, '--symbols', packages, '--symbols', library, '--json'];
const [lldb, cold, cached] = race(
  'ceph-osd from its compressed DWARF',
  [
    {
      name: 'lldb',
      command: [tool('lldb'), '--batch', '--no-lldbinit', ...commands.flatMap((each) => ['-o', each])],
    },
    crashscene('Crashscene, cold', args),
    crashscene('Crashscene, cached', args, 'warm'),
  ],
  3,
);

const theirs = [...lldb.output.matchAll(/frame ceph-osd (\S+:\d+)$/gm)].map((match) => match[1]);
for (const [name, { output }] of Object.entries({ cold, cached })) {
  const ours = JSON.parse(output)
    .crashing_thread.frames.filter(({ module, line }) => module === 'ceph-osd' && line)
    .flatMap((frame) => [...frame.inlines, frame])
    .map(({ file, line }) => `${baseName(file)}:${line}`);
  agree(`the crashing stack's lines in ceph-osd, ${name}`, ours, theirs);
}
target('faster, cold', lldb.ms / cold.ms, { atLeast: 3 }, '×');
target('faster, cached', lldb.ms / cached.ms, { atLeast: 20 }, '×');
target('memory', cold.mb, { atMost: 400 }, ' MB');
