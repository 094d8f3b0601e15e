import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { periodDataOf } from '../../src/feeds/all-buckets';
import { bucketSummary, issueDraft } from '../../src/triage/reports/bucket-report';
import { bucketsToCsv } from '../../src/triage/reports/csv-report';
import { periodReport, writePeriodReport } from '../../src/triage/reports/period-report';
import { csv, march, stack } from '../support/crash-table';
import { bucketsOf, by, feedOver } from '../support/local-feed';
import { scratchFolder } from '../support/scratch';

const feedOf = (rows: object[]) => feedOver(scratchFolder({ 'a.csv': csv(rows) }), ['a.csv']);
const ROWS = ['fixed', 'fixed', 'load'].map((name, index) => ({
  time: march(index + 1),
  version: '1.0',
  stack: stack('abort', name, 'main'),
}));

async function triagedFeed() {
  const feed = feedOf(ROWS);
  await feed.triage('top-frame', (await bucketsOf(feed))[0].id, { link: ['5'] });
  await feed.recordIssues([{ link: 'https://github.com/acme/app/issues/5', label: '#5', state: 'closed' }]);
  return feed;
}

it("writes a period's report with closed issues last", async () => {
  expect(periodReport(await periodDataOf(await triagedFeed(), by()))).toMatchInlineSnapshot(`
    "# Crash report 2024-03-03

    - **Impact:** 3 crashes
    - **Period:** 2024-03-01 to 2024-03-03
    - **Buckets:** 1 open and 1 closed, by top frame

    ## Open

    ### 1 crash: \`load\`

    - **Impact:** 1 crash
    - **First seen:** 2024-03-03 12:00 UTC
    - **Last seen:** 2024-03-03 12:00 UTC
    - **Versions:** 1.0 (1)
    - **Location:** \`src/load.cpp:10\`

    \`\`\`text
    [1] load at src/load.cpp:10
    [2] main at src/main.cpp:10
    \`\`\`

    **Issue:** none found

    ## Closed issues

    ### 2 crashes: \`fixed\`

    - **Impact:** 2 crashes
    - **First seen:** 2024-03-01 12:00 UTC
    - **Last seen:** 2024-03-02 12:00 UTC
    - **Versions:** 1.0 (2)
    - **Location:** \`src/fixed.cpp:10\`

    \`\`\`text
    [1] fixed at src/fixed.cpp:10
    [2] main at src/main.cpp:10
    \`\`\`

    **Issue:** [#5](https://github.com/acme/app/issues/5) — closed
    "
  `);
});

it('can import the links of its own report', async () => {
  const feed = feedOf(ROWS);
  await feed.importLinks(periodReport(await periodDataOf(await triagedFeed(), by())));
  expect(await bucketsOf(feed)).toMatchObject([
    { issues: [] },
    { title: 'fixed', issues: [{ label: '#5', state: 'closed' }] },
  ]);
});

it('keeps the index page up to date around what people wrote, the same when run twice', async () => {
  const [feed, folder] = [feedOf(ROWS), scratchFolder({ 'index.md': '# Ours\n' })];
  const index = path.join(folder, 'index.md');
  const write = async (to?: number) =>
    writePeriodReport(folder, await periodDataOf(feed, by('top-frame', { to })));
  await write(Date.UTC(2024, 2, 2));
  fs.appendFileSync(index, '\nA footer.\n');
  const report = await write();
  const texts = () => [report, index].map((file) => fs.readFileSync(file, 'utf8'));
  const first = texts();
  await write();
  expect(texts()).toEqual(first);
  expect(first[1]).toMatch(
    /^# Ours\n[^]*\[2024-03-03\]\(2024-03-03.md\).* 3 \| 2 \| 0 \|\n\| \[2024-03-01\][^]*A footer/,
  );
});

it('does not replace a page that it did not write', async () => {
  const folder = scratchFolder({ '2024-03-03.md': 'Minutes' });
  await expect(writePeriodReport(folder, await periodDataOf(feedOf(ROWS), by()))).rejects.toThrow(
    'is not replaced',
  );
});

it('leaves user names, ids and the environment out of all that is shared', async () => {
  const feed = feedOf([
    {
      user: 'secret-user',
      error:
        'secret@example.com, user_id=secret1, 0b7d4a52-9c1e-4f3a-8d6b-aaaaaaaaaaaa: API_KEY=secret2 in "C:\\Users\\Secret Name\\a.txt"',
      stack:
        '#0 load (path="/home/secret/a") at /home/secret/app/a.c:3\n#1 run () at C:\\Users\\secret\\b.c:4\n#2 main () at /Users/secret/c.c:5',
    },
  ]);
  const data = await periodDataOf(feed, by());
  const { title, body } = issueDraft(data.buckets[0]);
  expect(title).toBe('Crash in load');
  expect(body).toMatch(
    /Impact:\*\* 1 crash, 1 user[^]*Error[^]*home\/<user>\/app\/a.c:3[^]*## Signature[^]*## Stack[^]*## Notes/,
  );
  expect(bucketSummary(data.buckets[0])).toMatch(/^# `load`\n\n- \*\*Impact/);
  for (const text of [body, bucketSummary(data.buckets[0]), periodReport(data), bucketsToCsv(data.buckets)]) {
    expect(text).not.toMatch(/secret|0b7d4a52/i);
  }
});

it('opens with a table of the open buckets', async () => {
  expect(periodReport(await periodDataOf(feedOf(ROWS), by()))).toContain(
    '| 2 | `fixed` |  | none found |\n| 1 | `load` |  | none found |\n\n## Open',
  );
});
