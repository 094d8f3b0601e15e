import { describe, expect, it } from 'vitest';
import { compareVersions, isOlderThan } from '../../src/triage/versions';
import { csv, march, stack } from '../support/crash-table';
import { bucketsOf, by, countsOf, feedOver } from '../support/local-feed';
import { scratchFolder } from '../support/scratch';

const feedOf = (rows: object[], options = {}) =>
  feedOver(scratchFolder({ 'a.csv': csv(rows) }), ['a.csv'], options);
const row = (frames: string, day: number, rest = {}) => ({
  stack: stack(...frames.split(' ')),
  time: march(day),
  ...rest,
});

describe('grouping', () => {
  const rows = [
    row('load parse open', 1),
    row('load:99 parse open', 2),
    row('load parse drop', 3),
    row('draw paint', 4),
  ];

  it.each([
    ['top-frame', ['3 load', '1 draw']],
    ['signature', ['2 load ← … ← open', '1 draw', '1 load ← … ← drop']],
    ['similar', ['3 load', '1 draw']],
  ] as const)('by %s', async (grouping, counts) =>
    expect(await countsOf(feedOf(rows), by(grouping))).toEqual(counts),
  );

  it('joins crashes without stacks by their messages', async () => {
    const errors = ['a.png', 'b.png'].map(
      (name) => `The texture ${name} could not be decoded because its header is damaged`,
    );
    const feed = feedOf([...errors, 'Out of disk space'].map((error) => ({ error })));
    expect(await bucketsOf(feed, by('signature'))).toHaveLength(3);
    expect((await bucketsOf(feed, by('similar'))).map(({ count }) => count)).toEqual([2, 1]);
  });

  it('ranks by the users who were hit, before the count', async () => {
    const users = [
      ['loop', 'ann', 500],
      ['wide', 'ann', 1],
      ['wide', 'bob', 1],
    ] as const;
    const buckets = await bucketsOf(
      feedOf(users.map(([name, user, count]) => row(name, 1, { user, count }))),
    );
    expect(buckets).toMatchObject([
      { title: 'wide', users: 2, count: 2 },
      { title: 'loop', users: 1, count: 500 },
    ]);
  });

  it('gives the details of a bucket, with the lines of its latest crash', async () => {
    const feed = feedOf([
      row('load:7 a', 9, { version: '1.10', os: 'Linux' }),
      row('load:5 a', 2, { version: '1.9', os: 'Linux' }),
      row('load b', 2, { version: '1.9', os: 'Windows' }),
    ]);
    const [{ id }] = await bucketsOf(feed);
    expect(await feed.bucket(by(), id)).toMatchObject({
      ...{
        firstSeen: Date.parse(march(2)),
        lastSeen: Date.parse(march(9)),
        firstVersion: '1.9',
        lastVersion: '1.10',
      },
      location: { file: 'src/load.cpp', line: 7 },
      days: [{ count: 2 }, { count: 1 }],
      platforms: [
        { name: 'Linux', count: 2 },
        { name: 'Windows', count: 1 },
      ],
      variants: [
        { title: 'load ← a', count: 2 },
        { title: 'load ← b', count: 1 },
      ],
    });
    expect(await feed.crashLines(by(), 'LOAD.cpp')).toMatchObject([
      { line: 7, count: 1 },
      { line: 5 },
      { line: 10 },
    ]);
  });
});

it.each([
  [{ text: 'PAINT' }, ['1 draw']],
  [{ text: 'load parse.cpp' }, ['2 load']],
  [{ version: '2.0' }, ['1 draw', '1 load']],
  [{ os: 'Linux', product: 'Viewer' }, ['1 load']],
  [{ from: Date.UTC(2024, 2, 2), to: Date.UTC(2024, 2, 3) }, ['1 load']],
])('filters by %j', async (filter, counts) => {
  const feed = feedOf([
    row('load parse', 1, { version: '1.0', os: 'Linux', product: 'Viewer' }),
    row('load parse', 2, { version: '2.0', os: 'Linux', product: 'Editor' }),
    row('draw paint', 3, { version: '2.0', os: 'Windows', product: 'Viewer' }),
  ]);
  expect(await countsOf(feed, by('top-frame', filter))).toEqual(counts);
});

it('tells new, growing, stable and declining buckets and spikes apart', async () => {
  const rates = {
    fresh: (day: number) => Number(day > 26),
    growing: (day: number) => (day > 21 ? 4 : 1),
    steady: () => 2,
    fading: (day: number) => (day > 21 ? 0 : 3),
    burst: (day: number) => (day === 28 ? 30 : 1),
  };
  const days = Array.from({ length: 28 }, (_, index) => index + 1);
  const feed = feedOf(
    Object.entries(rates).flatMap(([name, rate]) =>
      days.filter(rate).map((day) => row(name, day, { count: rate(day) })),
    ),
  );
  const trends = (await bucketsOf(feed)).map(({ title, trend, spike }) => [title, spike ?? trend]);
  expect(Object.fromEntries(trends)).toEqual({
    fresh: 'new',
    growing: 'growing',
    steady: 'stable',
    fading: 'declining',
    burst: 30,
  });
  expect((await feed.alerts()).map(({ kind, title }) => `${kind} ${title}`)).toEqual([
    'spike burst',
    'new fresh',
  ]);
});

it.each([
  ['1.9', undefined],
  ['2.0.0-beta.1', undefined],
  ['2.0.0', '2.0.0'],
  ['2.1', '2.1'],
])('finds whether a crash in %s is a regression of a fix in 2.0', async (version, regressedIn) => {
  const feed = feedOf([row('load', 1, { version })]);
  await feed.triage('signature', (await bucketsOf(feed, by('signature')))[0].id, {
    status: 'fix-shipped',
    fixedIn: '2.0',
  });
  expect((await bucketsOf(feed))[0].regressedIn).toBe(regressedIn);
  expect((await feed.alerts()).filter(({ kind }) => kind === 'regression')).toHaveLength(regressedIn ? 1 : 0);
  expect((await feed.overview(by())).closedBuckets).toBe(regressedIn ? 0 : 1);
});

it('orders versions', () => {
  const ordered = [
    'dev',
    '0.9',
    '1.0.0-beta.2',
    '1.0.0-beta.10',
    '1.0.0-rc1',
    'v1.0.0',
    '1.2',
    'App3D 1.10',
    '2024.02.1',
  ];
  expect(ordered.toReversed().sort(compareVersions)).toEqual(ordered);
  expect(['1.0.0-beta', '1.0', '0.99.9', 'nightly'].map((version) => isOlderThan(version, '1.0.0'))).toEqual([
    false,
    false,
    true,
    false,
  ]);
});
