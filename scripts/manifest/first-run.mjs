import crashEditor from './crash-editor.mjs';

const id = (name) => `crashscene.${name}`;
const button = (title, name) => `[${title}](command:${id(name)})`;
const icon = (name) => ({ light: `media/icons/${name}-light.svg`, dark: `media/icons/${name}-dark.svg` });

const commands = [
  ['openSample', 'Open a Sample Crash'],
  ['findCrashDumps', 'Find Crash Dumps on This Machine…'],
  ['openWalkthrough', 'Get Started'],
  ['openManual', 'Open Manual…'],
];

/** The crash editor's other files are text, and have the language of crash logs. */
const DUMP_FILES = crashEditor.contributes.customEditors[0].selector
  .map(({ filenamePattern }) => filenamePattern)
  .filter((pattern) => /dmp|core|ue4?crash/.test(pattern));

const step = (name, title, lines, done, media = { markdown: `media/walkthrough/${name}.md` }) => ({
  id: name,
  title,
  description: lines.join('\n'),
  media,
  completionEvents: done,
});
const after = (...names) => names.map((name) => `onCommand:${id(name)}`);

const steps = [
  step(
    'sample',
    'Open a sample crash',
    [
      'A small C++ program wrote through a null pointer. Click a frame to see its line and its variables.',
      button('Open a Sample Crash', 'openSample'),
    ],
    after('openSample'),
    {
      image: 'docs/screenshot.png',
      altText: 'A crash with its diagnosis and stack, beside the line of source',
    },
  ),
  step(
    'open',
    'Open a crash of your own',
    [
      'Dumps, cores and logs from any OS open here. Nothing is uploaded.',
      button('Find Crash Dumps on This Machine', 'findCrashDumps'),
      button('Open Crash File', 'openCrash'),
    ],
    after('findCrashDumps', 'openCrash'),
  ),
  step(
    'symbols',
    'Get names and lines',
    [
      'Open the folder that holds your source and your build. Symbols that lie elsewhere need one setting.',
      `[Set Symbol Paths](command:workbench.action.openSettings?${encodeURIComponent(JSON.stringify([id('symbolPaths')]))})`,
    ],
    ['onStepSelected', `onSettingChanged:${id('symbolPaths')}`],
  ),
  step(
    'group',
    'See which crashes to fix first',
    [
      'Group a CSV export, a folder of dumps or the crashes of a server into buckets, and link them to issues.',
      button('Add Crash Source', 'addCrashSource'),
      button('Open Manual', 'openManual'),
    ],
    after('addCrashSource', 'addCrashFiles', 'addCrashFolder', 'groupByTopFrame'),
  ),
];

export default {
  contributes: {
    commands: commands.map(([name, title]) => ({ command: id(name), category: 'Crashscene', title })),
    // A file icon can only be given to a language.
    languages: [
      { id: 'crash-dump', aliases: ['Crash Dump'], filenamePatterns: DUMP_FILES, icon: icon('dump') },
      { id: 'crash-log', icon: icon('log') },
    ],
    viewsWelcome: [
      {
        view: id('buckets'),
        when: 'crashscene.buckets.state == empty',
        contents: `For a single crash, ${button('find the dumps on this machine', 'findCrashDumps')} or ${button('open a sample', 'openSample')}.`,
        group: 'z_first_run',
      },
    ],
    walkthroughs: [
      {
        id: 'start',
        title: 'Get Started with Crashscene',
        description: 'From a dump or a log to the line that crashed.',
        steps,
      },
    ],
  },
};
