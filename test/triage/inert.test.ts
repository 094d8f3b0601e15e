// Crash text stays text in all that is printed, written or sent.
import fs from 'node:fs';
import path from 'node:path';
import MarkdownIt from 'markdown-it';
import Papa from 'papaparse';
import { expect, it } from 'vitest';
import { findRepository } from '../../src/github/repository';
import type { BucketDetail } from '../../src/model/bucket';
import { bucketSummary, issueDraft } from '../../src/triage/reports/bucket-report';
import { bucketsToCsv } from '../../src/triage/reports/csv-report';
import { periodReport, writePeriodReport } from '../../src/triage/reports/period-report';
import { runCli } from '../support/cli';
import { csv } from '../support/crash-table';
import { ACTIVE, HOSTILE_TEXTS } from '../support/hostile-text';
import { by } from '../support/local-feed';
import { scratchFolder } from '../support/scratch';

/** With `text` in every field that a crash, a tracker or a colleague can fill. */
function bucketWith(text: string): BucketDetail {
  const shares = [{ name: text, count: 1 }];
  const frames = [{ label: text, function: text, file: text, module: text, line: 1 }];
  const url = `https://tracker.example/${text}\n\n${text}`;
  return {
    ...{ id: text, title: text, error: text, count: 2, location: { file: text, line: 1 }, signature: [text] },
    ...{ firstVersion: text, lastVersion: `${text}2`, regressedIn: text, days: [], merged: [] },
    ...{ versions: shares, platforms: shares, products: shares, variantCount: 2 },
    triage: { status: 'fix-shipped', fixedIn: text, reason: text, assignee: text, hypothesis: text },
    issues: [{ link: url, url, label: `T${text}`, title: text, state: 'open' }],
    variants: [1, 2].map((count) => ({ id: text, title: text, count, frames })),
  };
}

function documentsWith(text: string) {
  const bucket = bucketWith(text);
  const data = { query: by('top-frame', { text }), buckets: [bucket, bucket], skippedCount: 0 };
  return [periodReport(data, text), bucketSummary(bucket), issueDraft(bucket).body];
}

/** As VS Code's preview reads it. */
function tokensOf(markdown: string) {
  const parser = new MarkdownIt({ html: true, linkify: true });
  parser.linkify.set({ fuzzyLink: false });
  return parser.parse(markdown, {}).flatMap((token) => token.children ?? token);
}
const shapeOf = (markdown: string) => tokensOf(markdown).flatMap(({ type }) => (type === 'text' ? [] : type));

it.each(HOSTILE_TEXTS)('%j adds no markup, link or mention to a report or a draft', (text) => {
  const documents = documentsWith(text);
  expect(documents.map(shapeOf)).toEqual(documentsWith('plain').map(shapeOf));
  for (const document of documents) {
    expect(document).not.toMatch(ACTIVE);
    const tokens = tokensOf(document);
    const isProse = ({ type }, at: number) => type === 'text' && tokens[at - 1]?.type !== 'link_open';
    // GitHub goes further than Markdown does.
    expect(
      tokens
        .filter(isProse)
        .map(({ content }) => content)
        .join('\n'),
    ).not.toMatch(/[@#]\w|GH-\d|www\.|\/\//);
    for (const link of tokens.filter(({ type }) => type === 'link_open'))
      expect(link.attrGet('href')).toMatch(/^https:\/\/tracker\.example\//);
  }
  const { title } = issueDraft(bucketWith(text));
  expect(title).not.toMatch(ACTIVE);
  expect(title).not.toMatch(/(?<!\w)[@#]\w|\/\//);
});

it('starts no formula in a spreadsheet, whichever delimiter it takes', () => {
  const text = bucketsToCsv(HOSTILE_TEXTS.map(bucketWith));
  expect(text.replaceAll('\r\n', '\n')).not.toMatch(ACTIVE);
  const cells = [',', ';', '\t'].flatMap((delimiter) =>
    Papa.parse<string[]>(text, { delimiter }).data.flat(),
  );
  expect(cells).toContain("'-2+3");
  expect(cells.filter((cell) => /^[\s"]*[=+@-]/.test(cell))).toEqual([]);
});

it('writes no report outside its folder', async () => {
  const data = { query: by(), buckets: [], skippedCount: 0 };
  for (const name of ['../outside', 'a/b', 'a\\b', 'C:x', 'index', 'con', 'x](command:y)'])
    await expect(writePeriodReport(scratchFolder(), data, name)).rejects.toThrow('cannot be named');
});

it.each([
  ['group', '--members'],
  ['group', '--members', '--json'],
  ['report'],
  ['report', '--csv'],
  ['group', '--column', 'stack=none'],
])('prints nothing that a terminal obeys: %s %s %s', (...args) => {
  const rows = HOSTILE_TEXTS.flatMap((text) => [
    {
      version: `1.${text}`,
      time: text,
      count: 1,
      error: text,
      stack: `[0] ${text} at ${text}:1`,
      [text]: '',
    },
    { count: text, error: text },
  ]);
  const hostile = HOSTILE_TEXTS.join(' ').replace(/[\\/]/g, '');
  const name = process.platform === 'win32' ? '\u202e.csv' : `${hostile.slice(-180)}.csv`;
  const folder = scratchFolder({ [`in/${name}`]: csv(rows.map((row) => ({ [hostile]: '', ...row }))) });
  const { stdout, stderr } = runCli(folder, [...args, 'in']);
  expect(stdout + stderr).toMatch(args.includes('--column') ? /no column "none"/ : /cmd\|calc/);
  expect((stdout + stderr).replaceAll('\r\n', '\n')).not.toMatch(ACTIVE);
  expect(fs.readdirSync(folder)).toEqual(['in']);
});

it('follows no .git file to a share', () => {
  const real = scratchFolder({ config: '[remote "origin"]\nurl = https://github.com/acme/app\n' });
  const repositoryAt = (gitdir: string) => findRepository(scratchFolder({ '.git': `gitdir: ${gitdir}\n` }));
  expect(repositoryAt(real)).toMatchObject({ name: 'app' });
  // On Linux and macOS this is the same folder, so the result shows whether it was read.
  if (path.sep === '/') expect(repositoryAt(`/${real}`)).toBeUndefined();
});
