import fc from 'fast-check';
import iconv from 'iconv-lite';
import Papa from 'papaparse';
import { describe, expect, it } from 'vitest';
import { parseCount } from '../../src/feeds/csv/cells';
import { parseTime } from '../../src/feeds/csv/dates';
import { readCsv } from '../../src/feeds/csv/read-csv';
import { sourceOfBytes } from '../../src/io/byte-source';
import { InputError } from '../../src/io/errors';
import { runAtOnce } from '../../src/io/pace';
import { StackPool } from '../../src/triage/grouping/crash-record';
import { Signer } from '../../src/triage/signature';
import { csv, march, stack } from '../support/crash-table';
import { bucketsOf, by, countsOf, feedOver } from '../support/local-feed';
import { scratchFolder } from '../support/scratch';

const feedOf = (content: string | Uint8Array, choices = {}) =>
  feedOver(scratchFolder({ 'a.csv': content }), ['a.csv'], { choices });

async function read(content: string | Uint8Array, choices = {}) {
  const { records, skipped, problems, notes } = await feedOf(content, choices).state();
  const rows = records.map(
    ({ row, time, count, traits: { version, os, product, links }, stack: { signature, error } }) => ({
      ...{ row, count, version, os, product, links, error, top: signature.title },
      time: time && new Date(time).toISOString(),
    }),
  );
  return {
    rows,
    skipped: skipped.map(({ row, reason }) => `${row}: ${reason}`),
    problem: problems[0],
    notes: notes.length,
  };
}

const ROWS = [
  {
    timestamp: '2024-03-02T10:00:00Z',
    version: '1.10',
    error: 'Größe, "zu" groß; überall',
    stack: stack('load', 'main'),
  },
  { timestamp: '2024-03-25T22:30:00Z', version: '1.9', error: '', stack: stack('draw', 'main') },
];
const CLEAN = csv(ROWS);
const withDates = (first: string, second: string) =>
  csv([first, second].map((timestamp, index) => ({ ...ROWS[index], timestamp })));
const saved = (options: object) => Papa.unparse(ROWS, options);

describe('a file saved another way gives the same crashes', () => {
  it.each([
    ['with a byte-order mark', `\ufeff${CLEAN}`],
    ['in UTF-16 with tabs', iconv.encode(saved({ delimiter: '\t' }), 'utf-16le', { addBOM: true })],
    ['in a code page with semicolons', iconv.encode(saved({ delimiter: ';' }), 'windows-1252')],
    ['with sep=', `sep=|\r\n${saved({ delimiter: '|' })}`],
    ['with all cells quoted', saved({ quotes: true })],
    ['with CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['with CR between rows only', saved({ newline: '\r' })],
    ['with title rows', `Crash export,,,\nTime,last week\n\n${CLEAN}`],
    ['with empty rows', `\n,,,\n${CLEAN.replace('\n2024-03-25', '\n\n, ,,\n2024-03-25')}\n\n\x1a`],
    ['with its header repeated', csv([ROWS[0]]) + csv([ROWS[1]])],
    [
      'with other names in another order',
      csv(
        ROWS.map((it) => ({
          'Call Stack': it.stack,
          Message: it.error,
          'App Version': it.version,
          'Time [UTC]': it.timestamp,
        })),
      ),
    ],
    [
      'with its line ends escaped',
      csv(ROWS.map((it) => ({ ...it, stack: it.stack.replaceAll('\n', '\\n') }))),
    ],
    [
      'with American dates',
      CLEAN.replace('2024-03-02T10:00:00Z', '3/2/2024 10:00 AM').replace(
        '2024-03-25T22:30:00Z',
        '3/25/2024 10:30 PM',
      ),
    ],
    [
      'with British dates',
      CLEAN.replace('2024-03-02T10:00:00Z', '02/03/2024 10:00').replace(
        '2024-03-25T22:30:00Z',
        '25/03/2024 22:30',
      ),
    ],
    ['with dots in its dates', withDates('2.3.24, 10:00', '25.03.2024 22:30')],
    ['with dots, and the month first', withDates('03.02.2024 10:00', '03.25.2024 22:30')],
    ['with colours and padding', csv(ROWS.map((it) => ({ ...it, error: `\x1b[31m${it.error}\x1b[0m\0` })))],
    [
      'with its accents apart, and hard spaces',
      CLEAN.normalize('NFD').replace('gro', '\xa0gro').replace(' \xa0', '\xa0'),
    ],
    [
      'with row numbers that have no name',
      CLEAN.replace('\n2024-03-02', '\n1,2024-03-02').replace('\n2024-03-25', '\n2,2024-03-25'),
    ],
    ['with no name for its last column', CLEAN.replace(',stack\n', '\n')],
    [
      'with its frames as JSON',
      csv(ROWS.map((it) => ({ ...it, stack: JSON.stringify(it.stack.split('\n')) }))),
    ],
    [
      'with date and time apart',
      csv(
        ROWS.map(({ timestamp, ...it }) => ({
          date: timestamp.slice(0, 10),
          time: timestamp.slice(11, 19),
          ...it,
        })),
      ),
    ],
  ])('%s', async (_, content) => {
    const clean = await read(CLEAN);
    expect(clean.rows).toMatchObject([
      { top: 'load', version: '1.10', error: ROWS[0].error, time: '2024-03-02T10:00:00.000Z' },
      { row: 2 },
    ]);
    expect(await read(content)).toEqual(clean);
  });
});

describe('columns', () => {
  it('are known by their content where there is no header', async () => {
    const { rows } = await read(
      Papa.unparse([['Windows 11', stack('load', 'main'), '#12', '2.1.0', march(1)]]),
    );
    expect(rows).toEqual([
      { row: 1, count: 1, top: 'load', os: 'Windows 11', version: '2.1.0', links: ['#12'], time: march(1) },
    ]);
  });

  it('are not taken for others of a like name', async () => {
    const row = {
      stack_hash: 'a1b2',
      os_version: '10.0.19045',
      build_time: march(1),
      details: stack('load', 'main'),
      count: '1,200',
    };
    expect((await read(csv([row]))).rows).toEqual([{ row: 1, count: 1200, top: 'load' }]);
  });

  it('may be the stack alone, with commas in it', async () => {
    expect(await countsOf(feedOf(csv([{ trace: '#0 f (a=1, b=2) at a.c:1\n#1 g () at a.c:2' }])))).toEqual([
      '1 f',
    ]);
    expect(await countsOf(feedOf('stack\nDoc::load | main\nDoc::load | run\n'))).toEqual(['2 Doc::load']);
  });

  it('may hold whole exceptions', async () => {
    const text =
      'java.lang.RuntimeException: wrapped\n\tat a.Task.run(Task.java:3)\nCaused by: java.io.IOException: gone\n\tat a.Disk.read(Disk.java:9)';
    expect((await read(csv([{ stack: text }]))).rows).toMatchObject([
      { top: 'a.Disk.read', error: 'java.io.IOException: gone' },
    ]);
  });

  it('may hold the details of Application Insights, whose root cause counts', async () => {
    const frame = (method: string, line?: number) => ({ method, line, fileName: line && 'C:\\src\\Cart.cs' });
    const details = JSON.stringify([
      { type: 'AggregateException', parsedStack: [frame('Shop.Jobs.Run'), frame('Shop.Main')] },
      { type: 'NullReferenceException', parsedStack: [frame('Shop.Cart.Total', 12), frame('Shop.Main')] },
    ]);
    const row = {
      'timestamp [UTC]': '3/25/2024, 1:00:00.000 PM',
      outerMessage: 'No cart',
      details,
      itemCount: 4,
    };
    expect(await bucketsOf(feedOf(csv([row])))).toMatchObject([
      {
        title: 'Shop.Cart.Total',
        count: 4,
        error: 'No cart',
        location: { file: 'C:\\src\\Cart.cs', line: 12 },
      },
    ]);
  });

  it('are asked about where two could be the stack', async () => {
    const content = csv([{ ours: stack('a', 'main'), theirs: stack('b', 'main') }]);
    expect((await read(content)).problem.question).toMatchObject({
      topic: 'stack',
      answers: [{ value: 'ours' }, { value: 'theirs' }],
    });
    expect((await read(content, { stack: 'theirs' })).rows).toMatchObject([{ top: 'b' }]);
  });

  it.each([
    [
      'name,price\nnut,3\n',
      /a\.csv: no column holds stacks or error messages; the columns are "name", "price"/,
    ],
    ['', /it is empty/],
    ['PK\x03\x04\0\0', /save it as CSV/],
  ])('are missing from %j', async (content, message) =>
    expect((await read(content)).problem.message).toMatch(message),
  );
});

it('lists the rows that cannot be used, and keeps the others', async () => {
  const content = `time,count,stack\n${march(1)},1,load\nTotal,3,\n${march(1)},many,load\n${march(1)},1,load,more\nsoon,1,load\n${march(1)},1,\n${march(1)},1,"cut`;
  const { rows, skipped, notes } = await read(content);
  expect(rows.map(({ row }) => row)).toEqual([1, 5, 6]);
  expect(notes).toBe(1);
  expect(skipped).toEqual([
    '2: it has no stack, error or time',
    '3: its count "many" is not a whole number above 0',
    '4: it has 4 cells, and the header has 3',
    '7: a quote in it is stray or never closed',
  ]);
});

it('tells apart stacks that differ in any one character', async () => {
  const text = `[0] ${'a'.repeat(70)} at x.c:1\n[1] é at y.c:2`;
  const rows = Array.from(
    { length: 70 },
    (_, at) => `${text.slice(0, 4 + at)}b${text.slice(5 + at)}`,
  ).flatMap((it) => [{ stack: it }, { stack: it.replace('é', 'e') }]);
  expect((await bucketsOf(feedOf(csv(rows)))).map(({ count }) => count)).toEqual(Array(70).fill(2));
});

it('reads rows and characters that span its chunks', async () => {
  const rows = Array.from({ length: 3000 }, (_, index) => ({
    error: 'é"'.repeat(index === 7 ? 200_000 : index % 50),
    stack: stack(`f${index % 3}`, 'main'),
  }));
  expect((await countsOf(feedOf(csv(rows)))).sort()).toEqual(['1000 f0', '1000 f1', '1000 f2']);
});

describe('dates', () => {
  it.each([
    '2024-03-02 14:05:06',
    '2024-03-02T15:05:06+01:00',
    '2024-03-02 09:05:06.000000 -0500',
    '2024/3/2 14:05:06 UTC',
    '2024-03-02T14:05:06',
    '2024-03-02 09:05:06-05:00',
    'Mar 2, 2024 @ 2:05:06 PM',
    'Sat, 02 Mar 2024 06:05:06 PST',
    'Sat Mar  2 14:05:06 2024',
    '02-Mar-24 14:05:06',
    '2. März 2024 14:05:06',
    'mar. 2 mars 2024 14:05:06',
    '2024年3月2日 下午2:05:06',
    '20240302T140506Z',
    '1709388306',
    '1709388306000',
    '45353,586875',
  ])('reads %s', (text) => expect(parseTime(text)).toBe(Date.UTC(2024, 2, 2, 14, 5, 6)));

  it.each(['2024-02-30', '2024-02-30T10:00:00Z', '1.2.3', '17', '2024-03-02 25:61', '13/13/2024'])(
    'refuses %s',
    (text) => expect(parseTime(text)).toBeUndefined(),
  );

  it('asks, and never guesses, where day and month could be swapped', async () => {
    const content = csv([{ date: '01/02/2024', stack: stack('load', 'main') }]);
    expect((await read(content)).problem.message).toMatch(
      /"01\/02\/2024" in row 1 could be 1 February 2024 or 2 January 2024/,
    );
    expect((await read(content, { dateOrder: 'month-first' })).rows[0].time).toMatch(/^2024-01-02/);
  });

  it('says so where it takes the day to be first because of dots, and can be told otherwise', async () => {
    const content = withDates('01.02.2024', '03.02.2024');
    const { notes, records } = await feedOf(content).state();
    expect(notes).toEqual([expect.stringContaining('"01.02.2024" in row 1 is read as 1 February 2024')]);
    expect(records[0].time).toBe(Date.UTC(2024, 1, 1));
    expect(await read(content, { dateOrder: 'month-first' })).toMatchObject({
      rows: [{ time: '2024-01-02T00:00:00.000Z' }, {}],
      notes: 0,
    });
  });

  it('asks where the days would be years far apart, unless the year is first', async () => {
    const content = withDates('24-03-02', '24-03-25');
    expect((await read(content)).problem.message).toMatch(/could be 24 March 2002 or 2 March 2024/);
    expect((await read(content, { dateOrder: 'year-first' })).rows[1].time).toMatch(/^2024-03-25/);
    expect((await read(withDates('02/03/24', '25/03/24'))).rows[0].time).toMatch(/^2024-03-02/);
  });
});

it('reads counts as locales write them', () => {
  expect(['1,234', '1.234', '1 234', '1234.0', '1.234,00', '1.234E+03', '１２３４'].map(parseCount)).toEqual(
    Array(7).fill(1234),
  );
  expect(['1.5', '-1', '1,23'].map(parseCount)).toEqual([undefined, undefined, undefined]);
});

describe('overlapping exports', () => {
  const row = (day: number, rest = {}) => ({ time: march(day), stack: stack('load', 'main'), ...rest });
  async function total(...files: object[][]) {
    const contents = Object.fromEntries(files.map((rows, index) => [`${index}.csv`, csv(rows)]));
    return (await feedOver(scratchFolder(contents), Object.keys(contents)).overview(by())).crashes;
  }

  it('count a row that is in two files once, and equal rows of one file each', async () => {
    expect(await total([row(1), row(2), row(2)], [row(2), row(3)], [row(2), row(2), row(2)])).toBe(5);
  });

  it('match although a column was added or the seconds were lost', async () => {
    const resaved = [1, 2, 3].map((day) =>
      row(day, { time: march(day).slice(0, 16), issue: '#1', notes: 'x' }),
    );
    expect(
      await total(resaved, [
        row(2, { version: '1.0' }),
        row(3, { version: '1.0' }),
        row(4, { version: '1.0' }),
      ]),
    ).toBe(4);
  });

  it('do not match where any other cell differs', async () => {
    expect(await total([row(1, { id: 'a' })], [row(1, { id: 'b' })])).toBe(2);
  });
});

it('leaves out builds older than the minimum version', async () => {
  const rows = ['0.9.9', '1.0.0-beta', '', '1.10'].map((version) => ({ version, stack: stack('load') }));
  const feed = feedOver(scratchFolder({ 'a.csv': csv(rows) }), ['a.csv'], {
    config: { minimumVersion: '1.0.0' },
  });
  expect((await feed.overview(by())).skipped).toMatchObject([
    { row: 1, reason: 'version 0.9.9 is older than 1.0.0' },
  ]);
  const crashes = await feed.crashes(by(), (await bucketsOf(feed))[0].id, { limit: 2 });
  expect(crashes).toMatchObject({ total: 3, next: '2', items: [{ origin: 'a.csv, row 2' }, {}] });
  expect(await feed.crashContent(crashes.items[0].id)).toMatchObject({
    text: `Version: 1.0.0-beta\n\n${stack('load')}\n`,
  });
});

it('gives crashes or a clear error for a damaged file', () => {
  const piece = fc.constantFrom(...'",;\t\r\n\0(<[#/', '', 'sep=', '""', '99999999999', '\ufeff', 'stack');
  const edits = fc.array(fc.tuple(fc.nat(CLEAN.length), fc.nat(40), piece), { maxLength: 8 });
  const holds = fc.property(edits, (changes) => {
    const text = changes.reduce(
      (all, [at, cut, added]) => all.slice(0, at) + added + all.slice(at + cut),
      CLEAN,
    );
    const pool = new StackPool(new Signer({ frameRules: [], signatureDepth: 5 }));
    let records = [];
    try {
      ({ records } = runAtOnce(readCsv(sourceOfBytes('a.csv', Buffer.from(text)), {}, pool)));
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
    for (const { time = 0, count } of records) expect([time, count].every(Number.isFinite)).toBe(true);
  });
  fc.assert(holds, { seed: 1, numRuns: 500 });
});
