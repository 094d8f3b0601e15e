// A stranger's names and annotations, in all that the command line prints, writes or opens.
import fs from 'node:fs';
import path from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { analyze, NO_SYMBOLS } from '../../src/analysis/analyze';
import { crashToMarkdown } from '../../src/analysis/text-report';
import { DebugId } from '../../src/model/debug-id';
import { safeFileName } from '../../src/model/paths';
import { openBytes } from '../dumps/open-for-test';
import { serve } from '../support/loopback';
import { buildMinidump, type DumpWriter } from '../support/minidump-builder';
import { Bytes } from '../support/minidump-builder-bytes';
import { scratchFolder } from '../support/scratch';
import { watchCli } from './watched-cli';

const HOSTILE =
  'evil\x1b[2J\x1b]8;;x\x07\x9b1m\x08\x7f\u202e\u2066\u200f <img src=x> [go](command:quit) ``` @team';
const ACTIVE = /[^\P{Cc}\n]|[\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/u;
const BUILD_ID = 'ab'.repeat(20);
const ID = DebugId.toBreakpad(DebugId.fromBuildId(BUILD_ID));
const SYM = `MODULE Linux x86_64 ${ID} app\nFILE 0 ../../${HOSTILE}.c\nFUNC 0 100 0 ${HOSTILE}\n0 100 7 0\n`;

function dumpOf(paths: string[], spec = {}) {
  const annotations = (file: DumpWriter) => {
    const pairs = ['prod', HOSTILE, 'ver', `1${HOSTILE}`, 'LOG_FATAL', `one\n# ${HOSTILE}`, HOSTILE, HOSTILE];
    return new Bytes()
      .u32(1)
      .padTo(36)
      .u32(...file.add(new Bytes().u32(4, ...pairs.map((text) => file.utf8String(text)))), 0, 0);
  };
  const baseOf = (index: number) => 0x10_0000 * (index + 1);
  return buildMinidump({
    time: 1_700_000_000,
    threads: paths.map((_, index) => ({
      name: HOSTILE,
      registers: { rip: baseOf(index) + 8, rsp: 0x7000 },
      stack: { base: 0x7000, words: [0] },
    })),
    modules: paths.map((each, index) => ({
      path: each,
      base: baseOf(index),
      size: 0x1000,
      ...('os' in spec ? { pdb: { guid: '1'.repeat(32), file: each } } : { buildId: BUILD_ID }),
    })),
    exception: { code: 11 },
    streams: [[0x43500001, annotations]],
    ...spec,
  });
}

const SENTRY = JSON.stringify({
  eventID: '1',
  entries: [
    {
      type: 'exception',
      data: {
        values: [1, 2].map(() => ({
          type: HOSTILE,
          value: `a\n${HOSTILE}`,
          stacktrace: { frames: [{ function: HOSTILE, filename: HOSTILE, package: HOSTILE }] },
        })),
      },
    },
  ],
});
/** Windows has no control characters in file names. */
const ODD_NAME = process.platform === 'win32' ? 'evil\u202e.dmp' : 'evil\x1b[2J\u202e.dmp';

const crashFolder = () =>
  scratchFolder({
    'a.dmp': dumpOf([`/opt/${HOSTILE}`]),
    'unknown.dmp': dumpOf([`/opt/${HOSTILE}`], {
      modules: [{ path: `/${HOSTILE}`, base: 0x10_0000, size: 0x1000 }],
    }),
    'app.sym': SYM,
    'event.json': SENTRY,
    'two.zip': zipSync({
      [`${HOSTILE}.json`]: Buffer.from(SENTRY),
      'b.json': Buffer.from(SENTRY),
      [`${HOSTILE}.dmp`]: Buffer.from('?'),
    }),
    'a.csv': `time,version,stack\n${new Date().toISOString()},"1${HOSTILE}","at ${HOSTILE.replace(/[ ()]/g, '')} (a.js:1:2)"\n`,
    [ODD_NAME]: 'no crash',
  });

describe('the terminal gets no control character from', () => {
  it.each([
    'analyze a.dmp --all-threads --variables',
    'analyze a.dmp --json',
    'analyze event.json',
    'analyze two.zip',
    `analyze ${ODD_NAME}`,
    'sanitize a.dmp -o out.dmp',
    'export-core unknown.dmp -o out.core',
    'group . --members',
    'group . --members --json',
    'report a.csv',
  ])('%j', async (command) => {
    const { said } = await watchCli(crashFolder(), command.split(' '));
    expect(said).toContain('evil');
    expect(said).not.toMatch(ACTIVE);
  });

  it('upload-symbols, by a file name or the reply', async () => {
    const { url } = await serve({}, (_, reply) =>
      reply.writeHead(500).end(JSON.stringify({ error: HOSTILE })),
    );
    const { said } = await watchCli(crashFolder(), ['upload-symbols', ODD_NAME, '--server', url], {
      env: { CRASHSCENE_TOKEN: 'token' },
    });
    expect(said).toContain('evil');
    expect(said).not.toMatch(ACTIVE);
  });
});

it('keeps the exact text in JSON', async () => {
  const { stdout } = await watchCli(crashFolder(), ['analyze', 'a.dmp', '--json']);
  expect(JSON.parse(stdout).annotations[HOSTILE]).toBe(HOSTILE);
});

it.each([
  ['a dump', dumpOf([`/opt/${HOSTILE}`])],
  ['an event', Buffer.from(SENTRY)],
])('has the text of %s only inside code in Markdown', async (_, bytes) => {
  const [capture] = await openBytes(bytes);
  const markdown = crashToMarkdown(await analyze(capture, { symbols: NO_SYMBOLS }), { allThreads: true });
  // As CommonMark reads it: a fence ends at one that is at least as long, a span at a run of the same length.
  const outsideCode = markdown
    .replace(/^(`{3,})[^`\n]*\n[^]*?^ {0,3}\1`* *$/gm, '')
    .replace(/(?<!`)(`+)(?!`).*?(?<!`)\1(?!`)/g, '');
  expect(markdown).toContain('command:quit');
  expect(markdown).not.toMatch(ACTIVE);
  expect(outsideCode).toMatch(/^(?:### |- \*\*\w+:\*\* |\n)*$/);
});

describe('a network path in a crash', () => {
  const PATHS = [
    '//host.invalid/share/app',
    '\\\\host.invalid\\share\\app',
    '\\\\?\\UNC\\host.invalid\\share\\app',
    '/net/host.invalid/app',
    '/opt/../net/host.invalid/app',
    `${'../'.repeat(20)}net/host.invalid/app`,
  ];

  it.each([
    ['analyze', {}],
    ['analyze', { os: 'windows' }],
    ['export-core', {}],
  ])('is not opened by %s %j', async (command, spec) => {
    const files = PATHS.map((each, index) => `FILE ${index} ${each}.c\n`).join('');
    const folder = scratchFolder({
      'a.dmp': dumpOf(PATHS, spec),
      'app.sym': `MODULE Linux x86_64 ${ID} app\n${files}FUNC 0 100 0 main\n0 100 7 0\n`,
    });
    const run = await watchCli(folder, [
      command,
      'a.dmp',
      ...(command === 'analyze' ? ['--json'] : ['-o', 'core']),
    ]);
    expect(run).toMatchObject({ status: 0, networkPaths: [] });
  });

  it("is not opened for a symbol store's pointer", async () => {
    const pointer = `app.pdb/${'1'.repeat(32)}0/file.ptr`;
    const folder = scratchFolder({
      'a.dmp': dumpOf(['app.pdb'], { os: 'windows' }),
      [pointer]: `PATH:${PATHS[0]}`,
    });
    const run = await watchCli(folder, ['analyze', 'a.dmp', '--symbols', '.']);
    expect(run).toMatchObject({ stdout: expect.stringContaining('on a network share'), networkPaths: [] });
  });

  it('would be noticed, as one that the user names is', async () => {
    const run = await watchCli(scratchFolder(), ['analyze', PATHS[0]]);
    expect(run.networkPaths).toContain(PATHS[0]);
  });
});

describe('file names', () => {
  it.each(['..', '../../up', '..\\..\\up', 'CON', 'nul.txt', 'txt.\u202eexe', 'a.', '界'.repeat(200)])(
    'in the cache are plain for a module named %j',
    async (name) => {
      const { url } = await serve({}, ({ url: asked }, reply) =>
        asked!.endsWith('/debuginfo') ? reply.end(SYM) : reply.writeHead(404).end(),
      );
      const top = scratchFolder({ 'work/a.dmp': dumpOf([name]) });
      const { stdout } = await watchCli(path.join(top, 'work'), ['analyze', 'a.dmp', '--symbols', url], {
        cache: path.join(top, 'a/b/cache'),
      });
      const written = fs
        .readdirSync(top, { recursive: true })
        .map((each) => String(each).replaceAll('\\', '/'));
      const [cached, ...others] = written.filter((each) => each.endsWith('.sym'));
      expect(stdout).toContain('.c:7');
      expect([path.posix.dirname(cached), others]).toEqual([`a/b/cache/symbols-v1/${ID}`, []]);
      expect(path.basename(cached)).toMatch(/^(?!con\.|nul\.)[\w.界]{5,70}$/i);
      expect(written.filter((each) => !/^(?:work|work\/a\.dmp|a|a\/b|a\/b\/cache.*)$/.test(each))).toEqual(
        [],
      );
    },
  );

  it.each([
    ['report.txt', 'report.txt'],
    ['../../.bashrc', '_._.._.bashrc'],
    ['C:\\a\x1b[2J', 'C__a_[2J'],
    ['txt.\u202eexe', 'txt._exe'],
    ['Com1 .log', '_Com1 .log'],
    ['-rf ', '_rf_'],
    ['', 'unnamed'],
  ])('are made safe: %j', (name, safe) => expect(safeFileName(name)).toBe(safe));
});
