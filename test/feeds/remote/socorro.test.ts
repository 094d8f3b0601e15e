import { expect, it } from 'vitest';
import { jsonDump, SOCORRO_TOKENS, startSocorro } from '../../support/socorro-server';
import { appDump } from '../../support/team-server-uploads';
import { ALL, DAY, feedOf, OPEN, opened, query } from './support';

const LAYOUT = 'abort | nsFrame::Reflow<T> & more';
const processed = {
  json_dump: jsonDump('abort', 'nsFrame::Reflow|layout/nsFrame.cpp|77', 'main'),
  breadcrumbs: [{ timestamp: '2025-03-14T10:00:00', message: 'Opened a tab', category: 'tabs' }],
};
const start = () =>
  startSocorro(
    [
      { signature: LAYOUT, processed, dump: appDump() },
      { signature: LAYOUT, daysAgo: 2, version: '99.0', install_time: 2, platform: 'Linux' },
      { signature: LAYOUT, daysAgo: 300 },
      {
        signature: 'OOM',
        processed: { java_stack_trace: 'java.lang.Error\n\tat org.app.Tab.close(Tab.kt:9)\n' },
      },
    ],
    { 1234: [LAYOUT, 'elsewhere'], 5: ['elsewhere'] },
  );

it('gives signatures with their counts, bugs and latest stack, without a token', async () => {
  const feed = feedOf((await start()).source);
  await feed.check();
  expect((await feed.buckets(query(), OPEN)).items).toMatchObject([
    {
      title: LAYOUT,
      count: 2,
      users: 2,
      issues: [{ label: 'Bug 1234', url: expect.stringMatching(/id=1234$/) }],
    },
    { title: 'OOM', count: 1, issues: [] },
  ]);
  expect(await feed.bucket(query(), LAYOUT)).toMatchObject({
    location: { file: 'layout/nsFrame.cpp', line: 77 },
    error: 'EXCEPTION_ACCESS_VIOLATION_READ',
    firstVersion: '99.0',
    lastVersion: '120.0',
    days: [{ count: 1 }, { count: 1 }],
    breadcrumbs: [{ message: 'Opened a tab', time: Date.UTC(2025, 2, 14, 10) }],
  });
  expect(await feed.bucket(query(), 'OOM')).toMatchObject({ location: { file: 'Tab.kt', line: 9 } });
  expect(await feed.bucket(query(), 'gone')).toBeUndefined();
  expect(await feed.overview(query({ os: 'Linux' }))).toMatchObject({
    crashes: 1,
    openBuckets: 1,
    choices: { os: { length: 2 } },
  });
  expect(await feed.overview(query({ from: Date.now() - 365 * DAY, text: 'Reflow' }))).toMatchObject({
    crashes: 3,
  });
});

it('pages signatures and crashes, in requests that a web server takes', async () => {
  const long = (at: number) => `${'std::vector<T>::at | '.repeat(10)}${at}`;
  const many = Array.from({ length: 60 }, (_, at) => [
    { signature: long(at) },
    { signature: 'common' },
  ]).flat();
  const feed = feedOf((await startSocorro(many, { 7: [long(48)] })).source);
  const first = await feed.buckets(query(), OPEN);
  const second = await feed.buckets(query(), { ...OPEN, cursor: first.next });
  expect([first.items.length, second.items.length, second.next]).toEqual([50, 11, undefined]);
  expect(first.items.at(-1).issues).toHaveLength(1);
  const crashes = await feed.crashes(query(), 'common', ALL);
  const more = await feed.crashes(query(), 'common', { ...ALL, cursor: crashes.next });
  expect([crashes.total, more.items.length, more.next]).toEqual([60, 10, undefined]);
});

it.each([
  [undefined, 'Socorro crash report'],
  [SOCORRO_TOKENS.plain, 'Socorro crash report'],
  [SOCORRO_TOKENS.dumps, 'Minidump'],
])('with the token %s a crash opens as a %s', async (token, format) => {
  const feed = feedOf((await start()).source, token);
  const [{ id }] = (await feed.crashes(query(), LAYOUT, ALL)).items;
  expect((await opened(await feed.crashContent(id))).crash).toMatchObject({
    format,
    product: 'Browser',
    version: '120.0',
  });
});
