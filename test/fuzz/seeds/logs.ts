import fs from 'node:fs';
import { parseTeamConfig } from '../../../src/analysis/team-config';
import { findFrameLocations } from '../../../src/logs/frame-locations';
import { parseStackText } from '../../../src/logs/stack-text';
import { SAMPLES } from '../../logs/samples';
import { fixture } from '../../support/scratch';
import { exerciseCrash } from '../exercise-crash';
import { fixtureBytes, seed, seedsOf, textOf } from './seed';

const WRAPPED = {
  guessed:
    'Error: till is stuck\nVersion: 2.1.0\nOS: Windows 11\nStack trace:\n  open (till.lua:12)\n  main (shop.lua:3)\n',
  'json record': `${JSON.stringify({ level: 50, stack: 'Error: no tea\n    at open (/shop/till.js:1:2)\n    at main (/shop/a.js:3:4)' })}\n`,
  'own prefix':
    '<till 7/WARN> java.io.IOException: no tea\n<till 8/ERROR> \tat shop.Till.read(Till.java:3)\n',
};

export const logTexts = (): Record<string, string> => ({
  ...Object.fromEntries(
    fs
      .readdirSync(fixture('logs'))
      .filter((name) => name.endsWith('.txt'))
      .sort()
      .map((name) => [name, textOf(fixtureBytes(`logs/${name}`))]),
  ),
  ...Object.fromEntries(Object.entries(SAMPLES).map(([name, { text }]) => [name, text])),
  ...WRAPPED,
});

/** As a CSV's cell, as the lines of an open editor, and as a file. */
function exerciseLog(bytes: Uint8Array) {
  const text = textOf(bytes);
  parseStackText(text);
  for (const line of text.split('\n', 50)) findFrameLocations(line.slice(0, 4000));
  return exerciseCrash(bytes);
}

export const logSeeds = () => seedsOf(logTexts(), exerciseLog);

const sentryStack = {
  registers: { rip: '0x401004' },
  frames: [
    { function: 'main', module: 'shop', instructionAddr: '0x401500', trust: 'cfi', package: 'C:\\app.exe' },
    {
      function: 'load',
      instructionAddr: '0x401004',
      lineNo: 9,
      colNo: 2,
      absPath: 'a.cpp',
      filename: 'a.cpp',
    },
  ],
};
const SENTRY = {
  eventID: 'e1',
  dateCreated: '2024-03-01T10:00:00Z',
  platform: 'java',
  tags: [{ key: 'release', value: '1.2' }],
  contexts: { os: { name: 'Windows', version: '11' }, device: { arch: 'x86_64' } },
  entries: Object.entries({
    exception: {
      values: [
        { type: 'Root' },
        { type: 'SIGSEGV / 0x8', value: 'no tea', threadId: 7, stacktrace: sentryStack },
      ],
    },
    threads: { values: [{ id: 7, name: 'UI', crashed: true, stacktrace: sentryStack }] },
    debugmeta: {
      images: [
        {
          code_file: 'C:\\app.exe',
          image_addr: '0x400000',
          image_size: 8192,
          code_id: '5AB380779000',
          debug_id: '1'.repeat(33),
        },
      ],
    },
    breadcrumbs: {
      values: [{ timestamp: '2024-03-01T09:59:00Z', category: 'ui', message: 'tap', data: { x: 1 } }],
    },
  }).map(([type, data]) => ({ type, data })),
};

const walked = {
  frames: [
    {
      trust: 'context',
      offset: '0x1010',
      module: 'app',
      module_offset: '0x10',
      function: 'load',
      function_offset: '0x4',
      file: 'hg:a:b.c:1',
      line: 5,
      registers: { rip: '0x1010' },
      inlines: [{ function: 'inner', line: 2 }],
    },
  ],
};
const SOCORRO = {
  product: 'Shop',
  date_processed: '2024-03-01T10:00:00Z',
  json_dump: {
    system_info: { os: 'Linux', cpu_arch: 'amd64', cpu_count: 2 },
    crash_info: { type: 'SIGSEGV', address: '0x8', crashing_thread: 0 },
    crashing_thread: { threads_index: 0, ...walked },
    threads: [{ thread_id: 1, ...walked }],
    modules: [
      { filename: 'app', base_addr: '0x1000', end_addr: '0x2000', debug_id: '1'.repeat(33), code_id: 'ab' },
    ],
  },
};

export const documentSeeds = () =>
  seedsOf(
    {
      sentry: JSON.stringify(SENTRY),
      socorro: JSON.stringify(SOCORRO),
      apple: SAMPLES['Apple JSON report'].text,
    },
    exerciseCrash,
  );

export const TEMPLATE =
  'Till %version% on %os% died%any%\nWhy: %error%\nWhere: %script%:%line%\nCalls:\n%stack_trace%\nEnd\n';
export const TEMPLATED_LOG =
  'Till 2.1 on Linux died at noon\nWhy: no tea\nWhere: cart.lua:12\nCalls:\n  add (cart.lua:12)\nEnd\n';

const withTemplate = (template: string, log: Uint8Array) =>
  exerciseCrash(log, {
    config: parseTeamConfig('config.json', JSON.stringify({ templates: [{ name: 'Till', template }] })),
  });

export const templateSeeds = () => [
  seed('template', TEMPLATE, (bytes) => withTemplate(textOf(bytes), Buffer.from(TEMPLATED_LOG))),
];
export const templatedLogSeeds = () => [
  seed('log', TEMPLATED_LOG.repeat(2), (bytes) => withTemplate(TEMPLATE, bytes)),
];
