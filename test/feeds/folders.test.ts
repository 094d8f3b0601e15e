import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { bucketsToCsv } from '../../src/triage/reports/csv-report';
import { csv, stack } from '../support/crash-table';
import { bucketsOf, by, countsOf, feedOver } from '../support/local-feed';
import { buildMinidump } from '../support/minidump-builder';
import { scratchFolder } from '../support/scratch';
import { symbolsFromRecords } from '../support/sym-text';

const dumpIn = (name: string) =>
  buildMinidump({
    os: 'windows',
    modules: [{ path: `C:\\app\\${name}`, base: 0x40_0000, size: 0x8000 }],
    threads: [{ registers: { rip: 0x40_1004, rsp: 0x9000 } }],
    exception: { code: 0xc000_0005, parameters: [1, 8] },
  });
const uuid = (digit: number) => `0000000${digit}-0000-4000-8000-000000000000`;
const LOG =
  'Traceback (most recent call last):\n  File "app/job.py", line 3, in work\n    1 / 0\nZeroDivisionError: division by zero\n';

it('groups the dumps, logs and exports of a folder, and says what it could not read', async () => {
  const folder = scratchFolder({
    'in/db/settings.dat': 'x',
    [`in/db/pending/${uuid(1)}.dmp`]: dumpIn('app.exe'),
    [`in/db/pending/${uuid(1)}.meta`]: 'x',
    [`in/db/completed/${uuid(2)}.dmp`]: dumpIn('app.exe'),
    [`in/db/new/${uuid(3)}.dmp`]: 'MDMP half written',
    [`in/db/attachments/${uuid(1)}/log.txt`]: LOG,
    'in/plugin.dmp': dumpIn('plugin.dll'),
    'in/job.log': LOG,
    'in/export.txt': csv([{ version: '1.0', stack: stack('store', 'main') }]),
    'in/app.pdb': 'x',
    'in/notes.txt': 'Nothing happened.',
  });
  const symbols = symbolsFromRecords({ 'app.exe': 'FILE 0 a.cpp\nFUNC 1000 10 0 store\n1000 10 42 0' });
  const feed = feedOver(folder, ['in', 'in/job.log'], { symbols });
  expect((await countsOf(feed)).sort()).toEqual(['1 plugin.dll (no symbols)', '1 work (job.py)', '3 store']);
  expect(await feed.overview(by())).toMatchObject({
    skipped: [{ input: path.join(folder, 'in/notes.txt') }],
    platforms: [{ name: 'Windows', count: 3 }],
    problems: [],
  });
});

it('says whose code a dump without symbols crashed in', async () => {
  const folder = scratchFolder({ 'a.dmp': dumpIn('app.exe'), 'b.dmp': dumpIn('nvoglv64.dll') });
  const owners = (await bucketsOf(feedOver(folder, ['.']))).map(
    ({ owner }) => `${owner.kind} ${owner.module}`,
  );
  expect(owners.sort()).toEqual(['application app.exe', 'driver nvoglv64.dll']);
});

it('follows files that come, change and go, but does not count its own export', async () => {
  const folder = scratchFolder({ 'in/a.log': LOG });
  const feed = feedOver(folder, ['in']);
  fs.writeFileSync(path.join(folder, 'in/buckets.csv'), bucketsToCsv(await bucketsOf(feed)));
  fs.writeFileSync(path.join(folder, 'in/b.log'), LOG);
  await feed.refresh();
  expect(await countsOf(feed)).toEqual(['2 work (job.py)']);
  fs.rmSync(path.join(folder, 'in/b.log'));
  fs.writeFileSync(path.join(folder, 'in/a.log'), LOG.replace('work', 'rest'));
  await feed.refresh();
  expect(await countsOf(feed)).toEqual(['1 rest (job.py)']);
  const [crash] = (await feed.crashes(by(), (await bucketsOf(feed))[0].id, { limit: 1 })).items;
  expect(await feed.crashContent(crash.id)).toEqual({
    kind: 'file',
    path: path.join(folder, 'in/a.log'),
    index: 0,
  });
});

it('shows the other sources when one is missing', async () => {
  const feed = feedOver(scratchFolder({ 'a.log': LOG }), ['gone.csv', 'a.log']);
  expect(await feed.overview(by())).toMatchObject({
    crashes: 1,
    problems: [{ message: expect.stringMatching(/gone.csv: there is no such file/) }],
  });
});
