import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { CLI, runCli } from '../support/cli';
import { csv, march, stack } from '../support/crash-table';
import { GitHubServer } from '../support/github-server';
import { scratchFolder } from '../support/scratch';

const WEEK = csv(
  [
    ['load parse', '2.0'],
    ['load open', '2.0'],
    ['draw main', '2.0'],
    ['stale main', '1.0'],
  ].map(([frames, version], index) => ({
    time: march(index + 1),
    version,
    stack: stack(...frames.split(' ')),
  })),
);

describe('crashscene group', () => {
  it('prints buckets, members and what it left out as JSON', () => {
    const { stdout } = runCli(scratchFolder({ 'a.csv': WEEK }), [
      'group',
      'a.csv',
      '--min-version',
      '2',
      '--members',
      '--json',
    ]);
    expect(JSON.parse(stdout)).toMatchObject({
      total: 3,
      skipped: [{ input: 'a.csv', row: 4, reason: 'version 1.0 is older than 2' }],
      buckets: [
        {
          title: 'load',
          count: 2,
          users: null,
          first_seen: march(1),
          last_seen: march(2),
          members: [{ input: 'a.csv', row: 1 }, { row: 2 }],
        },
        { title: 'draw' },
      ],
    });
  });

  it("takes its inputs and rules from the team's configuration", () => {
    const config = {
      feeds: [{ kind: 'files', path: 'in' }],
      minimumVersion: '2',
      frameRules: [{ action: 'skip', function: 'load' }],
    };
    const folder = scratchFolder({ 'in/a.csv': WEEK, '.crashscene/config.json': JSON.stringify(config) });
    const { stdout } = runCli(path.join(folder, 'in'), [
      'group',
      '--since',
      '2024-03-02',
      '--until',
      '2024-03-02',
    ]);
    expect(stdout).toMatch(/^1 crash in 1 bucket\n[^]* open\n\nLeft out: 1\n.*older than 2 \(row 4\)\n$/);
  });

  it.each([
    [['group', 'gone.csv'], 1, /^crashscene: gone\.csv: there is no such file\n$/],
    [['group', 'dates.csv'], 1, /could be .*--date-order day-first or --date-order month-first\n$/],
    [['group', 'dates.csv', '--date-order', 'day-first'], 0, /^$/],
    [['group', 'a.csv', '--column', 'stack=trace'], 1, /a\.csv: it has no column "trace"\n$/],
    [['group', 'a.*'], 0, /^$/],
    [['report', 'a.csv', '--name', 'NUL'], 2, /a device/],
    [['group', 'a.log', '--symbols', 'gone'], 0, /--symbols gone: there is no such file/],
    [['group'], 2, /name a CSV export/],
    [['group', 'a.csv', '--by', 'colour'], 2, /top-frame, signature, similar/],
    [['report', 'a.csv', '--bucket', 'zz'], 2, /no bucket by top-frame/],
    [['report', 'a.csv', '--find-issues'], 2, /--repository/],
    [['report', 'a.csv', '--name', '../x'], 2, /letters, digits/],
  ])('answers %j with status %i', (args, status, message) => {
    const result = runCli(
      scratchFolder({
        'a.csv': WEEK,
        'a.log': stack('load', 'main'),
        'dates.csv': 'date,stack\n1/2/2024,load\n',
      }),
      args,
    );
    expect([result.status, result.stderr]).toEqual([status, expect.stringMatching(message)]);
  });
});

describe('crashscene report', () => {
  async function withGitHub() {
    const server = await new GitHubServer().start();
    onTestFinished(() => server.stop());
    server.issues = [{ number: 7, title: 'Crash in load' }];
    const folder = scratchFolder({ 'a.csv': WEEK, '.git/config': server.gitConfig });
    const run = (args: string[], env: object = server.environment) =>
      new Promise<{ status: unknown; stdout: string; stderr: string }>((resolve) =>
        execFile(
          process.execPath,
          [CLI, 'report', 'a.csv', ...args],
          { cwd: folder, env: { ...env } },
          (error, stdout, stderr) => resolve({ status: error?.code ?? 0, stdout, stderr }),
        ),
      );
    return { server, folder, run };
  }

  it('searches once for each top frame without an issue, and only proposes', async () => {
    const { server, folder, run } = await withGitHub();
    const { stdout } = await run(['--by', 'signature', '--find-issues']);
    expect(server.searches.sort()).toEqual(['draw', 'load', 'stale']);
    expect(stdout).toContain(`**Issue:** none found\n\n**Possible issues:** [#7](${server.link(7)}) — open`);
    expect(fs.existsSync(path.join(folder, '.crashscene/triage.json'))).toBe(false);
  });

  it('links matches, moves them down once they close, and still shows them offline', async () => {
    const { server, folder, run } = await withGitHub();
    expect((await run(['--link-matches'])).stderr).toContain('linked load to #7 open');
    server.issues[0].state = 'closed';
    await run(['--refresh-issues']);
    await server.stop();
    const { status, stderr } = await run(['--refresh-issues', '--out', 'reports']);
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/connection was refused; the report has the issues as they were last seen/),
    ]);
    expect(fs.readFileSync(path.join(folder, 'reports/2024-03-04.md'), 'utf8')).toMatch(
      /## Closed issues[^]*`load`[^]*\[#7\].* — closed\n$/,
    );
    expect(fs.readFileSync(path.join(folder, 'reports/index.md'), 'utf8')).toContain('(2024-03-04.md)');
  });

  it('sends nothing unasked, nor to a remote that the environment does not name', async () => {
    const { server, run } = await withGitHub();
    expect((await run(['--csv'])).stdout).toMatch(/^\ufeffid,title,count/);
    expect((await run(['--find-issues'], { GITHUB_TOKEN: 'for-github' })).stderr).toContain(
      'set GITHUB_SERVER_URL',
    );
    expect(server.log).toEqual([]);
  });
});
