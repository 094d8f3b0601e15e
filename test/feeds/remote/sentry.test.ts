import { expect, it } from 'vitest';
import { allBuckets } from '../../../src/feeds/all-buckets';
import { serve } from '../../support/loopback';
import {
  breadcrumbsEntry,
  exceptionEntry,
  LAST_DAY,
  SENTRY_TOKEN,
  startSentry,
} from '../../support/sentry-server';
import type { SentryIssueSpec } from '../../support/sentry-server';
import { appDump } from '../../support/team-server-uploads';
import { ALL, DAY, feedOf, OPEN, opened, query } from './support';

const SAVE: SentryIssueSpec = {
  title: 'SIGSEGV in save',
  count: 30,
  entries: [
    exceptionEntry('abort', 'Doc::save|/src/doc.cpp|12', 'main|/src/main.cpp|3'),
    breadcrumbsEntry('Opened', 'Saved'),
  ],
};

async function start(...specs: SentryIssueSpec[]) {
  const sentry = await startSentry(specs);
  const feed = feedOf(sentry.source, SENTRY_TOKEN);
  const firstCrash = async () => feed.crashContent((await feed.crashes(query(), '1', ALL)).items[0].id);
  return { sentry, feed, firstCrash };
}

it('gives an issue with its counts, stack, breadcrumbs and links', async () => {
  const annotations = [
    { displayName: 'APP-4', url: 'https://jira.example/browse/APP-4' },
    { url: 'javascript:x' },
    7,
  ];
  const { feed } = await start({ ...SAVE, more: { annotations, assignedTo: { name: 'Dee' } } });
  const [bucket] = (await feed.buckets(query(), OPEN)).items;
  expect(bucket).toMatchObject({
    count: 30,
    users: 15,
    firstSeen: LAST_DAY,
    trend: 'new',
    triage: { assignee: 'Dee' },
  });
  expect(bucket.issues.map(({ label }) => label)).toEqual(['APP-4']);
  const detail = await feed.bucket(query(), bucket.id);
  expect(detail).toMatchObject({
    topFrame: 'Doc::save',
    location: { file: '/src/doc.cpp', line: 12 },
    error: 'SIGSEGV: Segfault',
    firstVersion: '0.9',
    days: [{ day: LAST_DAY, count: 30 }],
    versions: [{ name: '1.0', count: 30 }],
    breadcrumbs: [{ message: 'Opened' }, { message: 'Saved', time: LAST_DAY + 1500, category: 'ui' }],
    issues: [{ label: 'APP-4' }, { label: 'acme/desktop#7', title: 'It crashes' }],
  });
  expect(detail.variants[0].frames.map((frame) => frame.function)).toEqual(['abort', 'Doc::save', 'main']);
  expect(detail.variants[0].frames[1].version).toBe('1.0');
  expect(await feed.bucket(query(), '99')).toBeUndefined();
  expect(feed.triage).toBeUndefined();
});

it('asks for a page only when it is wanted, and lists the closed issues last', async () => {
  const open = Array.from({ length: 150 }, (_, at) => ({ title: `Open ${at}`, count: at + 1 }));
  const { feed, sentry } = await start(
    { title: 'Archived', count: 900, status: 'ignored' },
    { title: 'Fixed', count: 800, status: 'resolved', more: { statusDetails: { inRelease: '2.0' } } },
    ...open,
  );
  const page = await feed.buckets(query(), OPEN);
  expect([page.items.length, page.items[0].title]).toEqual([100, 'Open 149']);
  const overview = await feed.overview(query());
  expect(overview).toMatchObject({ openBuckets: 100, closedBuckets: 2 });
  expect(overview.notes.join()).toContain('no totals');
  expect(sentry.paths().filter((path) => path.includes('cursor'))).toEqual([]);
  expect(await feed.buckets(query(), { ...OPEN, cursor: page.next })).toMatchObject({
    items: { length: 50 },
    next: undefined,
  });
  const all = await allBuckets(feed, query());
  expect(all).toHaveLength(152);
  expect(all.slice(-2).map(({ triage }) => triage)).toMatchObject([
    { status: 'fix-shipped', fixedIn: '2.0' },
    { status: 'wont-fix' },
  ]);
});

it('filters on the server, and shows no shares that count more than the filter does', async () => {
  const filtered = { count: '4', userCount: 1, firstSeen: null, lastSeen: null, stats: {} };
  const { feed } = await start(
    { ...SAVE, release: 'app@2 "b"', more: { filtered } },
    { title: 'is:resolved', count: 1 },
  );
  const titles = async (filter: object) =>
    (await feed.buckets(query(filter), OPEN)).items.map(({ title }) => title);
  expect(await titles({ text: 'is:resolved' })).toEqual(['is:resolved']);
  expect(await titles({ product: 'Other' })).toEqual([]);
  expect(await titles({ to: LAST_DAY })).toHaveLength(2);
  const filter = { version: 'app@2 "b"', os: 'Windows', from: Date.now() - DAY };
  expect(await titles(filter)).toEqual([SAVE.title]);
  expect(await feed.bucket(query(filter), '1')).toMatchObject({ count: 4, users: 1, versions: [] });
});

it('opens the event where there is no minidump', async () => {
  const { crash } = await opened(await (await start(SAVE)).firstCrash());
  expect(crash).toMatchObject({ format: 'Sentry event', version: '1.0', reason: { type: 'SIGSEGV' } });
  expect(crash.threads[0].frames[1]).toMatchObject({ function: 'Doc::save', line: 12 });
  expect(crash.details[0].fields[1].value).toBe('2025-03-14T00:00:01.500Z info [ui] Saved');
});

it('downloads the minidump through a redirect that gets no token', async () => {
  const storage = await serve({ '/blob': appDump() });
  const attachments = [
    { name: 'app.log', content: 'last words' },
    { name: '../../x.dmp', type: 'event.minidump', content: '', location: `${storage.url}/blob` },
  ];
  const { sentry, firstCrash } = await start({ ...SAVE, attachments });
  sentry.state.mayDownload = false;
  const refused = await firstCrash();
  expect(refused).toMatchObject({ note: expect.stringContaining('role for attachments') });
  expect((await opened(refused)).crash.format).toBe('Sentry event');

  sentry.state.mayDownload = true;
  const { crash } = await opened(await firstCrash());
  expect(crash).toMatchObject({ format: 'Minidump', attachments: [{ name: 'app.log' }] });
  expect(crash.annotations).toContainEqual({ name: 'breadcrumb 2', value: expect.stringContaining('Saved') });
  expect(storage.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

it('says what is wrong with the token or the project', async () => {
  const { sentry } = await start();
  await expect(feedOf(sentry.source).check()).rejects.toThrow('needs a token');
  expect(sentry.requests).toEqual([]);
  await expect(feedOf(sentry.source, 'old').check()).rejects.toThrow('did not accept the token');
  await expect(feedOf({ ...sentry.source, project: 'web' }, SENTRY_TOKEN).check()).rejects.toThrow(
    'has no project acme/web',
  );
});
