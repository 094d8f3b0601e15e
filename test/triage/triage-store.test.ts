import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { CLI } from '../support/cli';
import { csv, stack } from '../support/crash-table';
import { bucketsOf, by, countsOf, feedOver } from '../support/local-feed';
import { scratchFolder } from '../support/scratch';

const ISSUE = 'https://github.com/acme/app/issues';
const table = (...stacks: string[]) => csv(stacks.map((frames) => ({ stack: stack(...frames.split(' ')) })));

function workspace(...stacks: string[]) {
  const folder = scratchFolder({ 'a.csv': table(...stacks) });
  const file = path.join(folder, '.crashscene/triage.json');
  const open = (config = {}) => feedOver(folder, ['a.csv'], { config });
  return { folder, file, open, feed: open() };
}
const idsOf = async (feed, query = by()) => (await bucketsOf(feed, query)).map(({ id }) => id);
const linksOf = async (feed, query = by()) =>
  (await bucketsOf(feed, query)).map(({ issues }) =>
    issues.map((it) => it.label + (it.carriedOver ? ' carried' : '')).join(),
  );

describe('triage', () => {
  it("is stored sorted and versioned, and puts won't-fix buckets last", async () => {
    const { feed, file, open } = workspace('big', 'big', 'small');
    const [big, small] = await idsOf(feed);
    await feed.triage('top-frame', small, { assignee: 'ada', hypothesis: 'a race' });
    await feed.triage('top-frame', big, { status: 'wont-fix', reason: 'driver bug' });
    expect((await bucketsOf(open())).map(({ triage }) => triage)).toEqual([
      { status: 'new', assignee: 'ada', hypothesis: 'a race' },
      { status: 'wont-fix', reason: 'driver bug' },
    ]);
    const { version, buckets } = JSON.parse(fs.readFileSync(file, 'utf8'));
    expect([version, Object.keys(buckets)]).toEqual([1, [big, small].sort()]);
    await feed.triage('top-frame', small, { assignee: '' });
    expect((await bucketsOf(feed))[0].triage).toEqual({ status: 'new', hypothesis: 'a race' });
  });

  it.each(['top-frame', 'signature', 'similar'] as const)(
    'by %s survives a change of the rules',
    async (grouping) => {
      const { feed, folder, open } = workspace('check load a b', 'check load a b', 'other');
      const [id, other] = await idsOf(feed, by(grouping));
      await feed.triage(grouping, id, { status: 'investigating', link: ['7'] });
      await feed.merge(grouping, [other], id);
      fs.writeFileSync(path.join(folder, 'a.csv'), table('check:55 load:66 a c', 'other'));
      const changed = open({ frameRules: [{ action: 'skip', function: 'check' }], signatureDepth: 2 });
      expect(await bucketsOf(changed, by(grouping))).toMatchObject([
        { title: 'load', count: 2, triage: { status: 'investigating' }, issues: [{ label: '#7' }] },
      ]);
    },
  );

  it('refuses to overwrite a field that has changed since it was seen', async () => {
    const { feed, open } = workspace('a');
    const [{ id, triage: seen }] = await bucketsOf(feed);
    await open().triage('top-frame', id, { assignee: 'ada' });
    await expect(feed.triage('top-frame', id, { assignee: 'bob' }, seen)).rejects.toThrow(
      'assignee to "ada"',
    );
    await feed.triage('top-frame', id, { hypothesis: 'a race' }, seen);
    expect((await bucketsOf(feed))[0].triage).toMatchObject({ assignee: 'ada', hypothesis: 'a race' });
  });

  it('takes null for absent, and reports an entry that a merge has doubled', async () => {
    const { feed, file, open } = workspace('a');
    const [id] = await idsOf(feed);
    const entry = `"${id}": { "status": "investigating", "assignee": null }`;
    fs.mkdirSync(path.dirname(file));
    fs.writeFileSync(file, `{ "version": 1, "buckets": {\n${entry} } }`);
    expect((await bucketsOf(open()))[0].triage).toEqual({ status: 'investigating' });
    fs.writeFileSync(file, `{ "version": 1, "buckets": {\n${entry},\n${entry} } }`);
    await expect(open().triage('top-frame', id, { assignee: 'ada' })).rejects.toThrow(
      `line 3 repeats "${id}"`,
    );
  });

  it('merges buckets by hand, and parts them again', async () => {
    const { feed } = workspace('a', 'a', 'a', 'b', 'b', 'c');
    const [a, b, c] = await idsOf(feed);
    await feed.triage('top-frame', c, { link: ['#3'] });
    await feed.merge('top-frame', [c], b);
    await feed.merge('top-frame', [b], a);
    expect([await countsOf(feed), await linksOf(feed)]).toEqual([['6 a'], ['#3']]);
    await feed.unmerge('top-frame', a);
    expect([await countsOf(feed), await linksOf(feed)]).toEqual([
      ['3 a', '2 b', '1 c'],
      ['', '', '#3'],
    ]);
  });

  it('keeps what two editors write, and fields that it does not know', async () => {
    const { feed, file, open } = workspace('a');
    const other = open();
    const [[id]] = await Promise.all([idsOf(feed), idsOf(other)]);
    fs.mkdirSync(path.dirname(file));
    fs.writeFileSync(file, JSON.stringify({ version: 1, later: true, buckets: { [id]: { priority: 2 } } }));
    await Promise.all([
      feed.triage('top-frame', id, { assignee: 'ada', link: ['1'] }),
      other.triage('top-frame', id, { hypothesis: 'h', link: ['2'] }),
    ]);
    expect(JSON.parse(fs.readFileSync(file, 'utf8'))).toMatchObject({
      later: true,
      buckets: {
        [id]: { priority: 2, assignee: 'ada', hypothesis: 'h', issues: [`${ISSUE}/1`, `${ISSUE}/2`] },
      },
    });
  });

  it('keeps what eight processes write at once, past the lock of a dead one', async () => {
    const names = Array.from({ length: 8 }, (_, index) => `f${index}`);
    const { folder, file, open } = workspace(...names);
    fs.mkdirSync(path.dirname(file));
    fs.writeFileSync(`${file}.lock`, '');
    fs.utimesSync(`${file}.lock`, 0, 0);
    await Promise.all(
      names.map((name, index) => {
        fs.writeFileSync(
          path.join(folder, `${name}.md`),
          `## x\n~~~\n${stack(name)}\n~~~\nIssue: #${index + 1}\n`,
        );
        return promisify(execFile)(
          process.execPath,
          [CLI, 'report', 'a.csv', '--import-links', `${name}.md`],
          { cwd: folder },
        );
      }),
    );
    expect((await linksOf(open())).sort()).toEqual(names.map((_, index) => `#${index + 1}`));
    expect(fs.readdirSync(path.dirname(file))).toEqual(['triage.json']);
  });

  it.each([
    ['{\n<<<<<<< HEAD\n"version": 1\n=======\n>>>>>>> theirs\n}', /line 2 has a merge conflict marker/],
    ['{"version": 1, "buckets": {', /line 1 is not valid JSON/],
    ['{"version": 1, "buckets": {"x": {"status": "done"}}}', /"buckets.x.status" is wrong/],
    ['{"version": 2}', /needs a newer Crashscene/],
  ])('reports the file %j and never overwrites it', async (content, message) => {
    const { feed, file } = workspace('a');
    fs.mkdirSync(path.dirname(file));
    fs.writeFileSync(file, content);
    const [id] = await idsOf(feed);
    expect((await feed.overview(by())).problems).toMatchObject([
      { kind: 'triage', message: expect.stringMatching(message) },
    ]);
    await expect(feed.triage('top-frame', id, { assignee: 'ada' })).rejects.toThrow(message);
    expect(fs.readFileSync(file, 'utf8')).toBe(content);
  });
});

describe('issue links', () => {
  it('carry over to buckets with the same top frame, but replace none and can be refused', async () => {
    const { feed } = workspace('top a', 'top a', 'top a', 'top b', 'top b', 'top c');
    const query = by('signature');
    const [a, b, c] = await idsOf(feed, query);
    await feed.triage('signature', a, { link: ['1'] });
    expect(await linksOf(feed, query)).toEqual(['#1', '#1 carried', '#1 carried']);
    await feed.triage('signature', b, { link: [`${ISSUE}/2#issuecomment-5`] });
    await feed.triage('signature', c, { unlink: ['1', '2'] });
    expect(await linksOf(feed, query)).toEqual(['#1', '#2', '']);
  });

  it('come from a column too, and closed ones sink', async () => {
    const rows = [
      ['big', '12'],
      ['big', ''],
      ['small', 'APP-4, other/lib#9'],
    ].map(([name, issue]) => ({ stack: stack(name), issue }));
    const feed = feedOver(scratchFolder({ 'a.csv': csv(rows) }), ['a.csv']);
    await feed.recordIssues([{ link: `${ISSUE}/12`, label: '#12', state: 'closed' }]);
    expect(await linksOf(feed)).toEqual(['APP-4,other/lib#9', '#12']);
  });

  it('are imported from a Markdown report with their states, where there are none yet', async () => {
    const { feed } = workspace('a', 'a', 'a', 'b', 'b', 'c');
    await feed.triage('top-frame', (await idsOf(feed))[1], { link: ['20'] });
    const section = (name: string, issue: string) =>
      `## Stack\n\n\`\`\`\n[0] onCrashSignal(int, siginfo_t*, void*) at x/h.cpp:1\n[7] ${name}(int) at x/y.cpp:3\n\`\`\`\n\n**Acme issue:** ${issue}\n`;
    const report = [
      section('a', `[#1](${ISSUE}/1) — CLOSED`),
      section('b', `[#2](${ISSUE}/2) — OPEN`),
      section('c', 'none found'),
    ];
    expect(await feed.importLinks(report.join('\n'))).toEqual({ linked: 1, kept: 1 });
    expect([await countsOf(feed), await linksOf(feed)]).toEqual([
      ['2 b', '1 c', '3 a'],
      ['#20', '', '#1'],
    ]);
  });
});
