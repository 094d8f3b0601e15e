import fs from 'node:fs';
import path from 'node:path';
import { parseTeamConfig } from '../../../src/analysis/team-config';
import { decodeText } from '../../../src/io/text';
import { loadServerConfig } from '../../../src/server/config';
import { csv, stack } from '../../support/crash-table';
import { bucketsOf, by, feedOver } from '../../support/local-feed';
import { exerciseCrash } from '../exercise-crash';
import { TEMPLATE, TEMPLATED_LOG } from './logs';
import { seed, seedsOf } from './seed';

const ROWS = [
  {
    timestamp: '2024-03-02T10:00:00Z',
    version: '1.10',
    os: 'Windows 11',
    count: '3',
    user: 'u1',
    issue: '#4',
    error: 'no "tea"',
    stack: stack('load', 'main'),
  },
  {
    timestamp: '25/03/2024 22:30',
    version: '1.9-beta',
    os: 'Linux',
    count: '1,200',
    user: '',
    issue: '',
    error: '',
    stack: stack('draw', 'main'),
  },
  {
    timestamp: '1709373600',
    version: '2',
    os: '',
    count: '',
    user: 'u2',
    issue: '',
    error: 'Error',
    stack: 'at a (a.js:1:2) | at b (b.js:3:4)',
  },
];

const CONFIG = {
  version: 1,
  templates: [{ name: 'Till', template: TEMPLATE.split('\n') }],
  frameRules: [
    { action: 'skip', function: 'a{d,x}*', file: '**/cart.[l]ua' },
    { action: 'keep', module: 'lib*' },
  ],
  signatureDepth: 3,
  minimumVersion: '1.2',
  feeds: [{ kind: 'files', path: 'crashes' }],
  repository: 'shop/till',
};
const SERVER_CONFIG = {
  version: 1,
  products: { Shop: { minimumVersion: '1.2', projectId: 3 } },
  intake: { maxMegabytes: 5 },
  webhooks: [{ url: 'https://example.com/a', events: ['new'] }],
};

const TRIAGE = {
  version: 1,
  buckets: {
    '0123456789abcdef': {
      title: 'load',
      status: 'fixed',
      fixedIn: '1.9',
      grouping: 'signature',
      rulesVersion: 0,
      issues: ['#4'],
      stack: ['load', 'main'],
    },
    fedcba9876543210: { mergedInto: '0123456789abcdef', error: 'no tea', stack: ['draw'] },
  },
  issues: { '#4': { title: 'No tea', state: 'closed' } },
};

/** Saves one file of a team's folder, and lists the buckets in each way. */
function inTeamFolder(scratch: string, name: string) {
  const root = fs.mkdtempSync(path.join(scratch, 'team-'));
  fs.mkdirSync(path.join(root, '.crashscene'));
  fs.writeFileSync(path.join(root, 'a.csv'), csv(ROWS));
  return async (bytes: Uint8Array) => {
    fs.writeFileSync(path.join(root, name), bytes);
    const feed = feedOver(root, ['a.csv']);
    for (const grouping of ['top-frame', 'signature', 'similar'] as const)
      await bucketsOf(feed, by(grouping));
  };
}

export const csvSeeds = (scratch: string) =>
  seedsOf(
    {
      commas: csv(ROWS),
      semicolons: `sep=;\nCrashes\n\nWhen;Call stack\n01.02.2024 10:00;"load\nmain"\nMar 2, 2024 1:00 PM;draw\n`,
    },
    inTeamFolder(scratch, 'a.csv'),
  );

const REPORT = `## Stack\n\n\`\`\`\n${stack('load', 'main')}\n\`\`\`\n\n**Issue:** [#1](https://github.com/acme/app/issues/1) — CLOSED, #2\n`;

function importLinks(scratch: string, report: Uint8Array) {
  fs.rmSync(path.join(scratch, '.crashscene'), { recursive: true, force: true });
  return feedOver(scratch, []).importLinks(decodeText(report));
}

export const triageSeeds = (scratch: string) => [
  seed('report', REPORT, (bytes) => importLinks(scratch, bytes)),
  seed('state', JSON.stringify(TRIAGE, null, 1), inTeamFolder(scratch, '.crashscene/triage.json')),
];

export const configSeeds = (scratch: string) => [
  seed('team', JSON.stringify(CONFIG, null, 1), (bytes) =>
    exerciseCrash(Buffer.from(TEMPLATED_LOG), { config: parseTeamConfig('config.json', decodeText(bytes)) }),
  ),
  seed('server', JSON.stringify(SERVER_CONFIG, null, 1), (bytes) => {
    fs.writeFileSync(path.join(scratch, 'server.json'), bytes);
    return loadServerConfig(path.join(scratch, 'server.json'));
  }),
];
