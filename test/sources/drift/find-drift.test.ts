import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import type { SourceBuild } from '../../../src/model/source-build';
import { WORKING_TREE, type Drift, type DriftQuery } from '../../../src/sources/drift/drift';
import { findDrift } from '../../../src/sources/drift/find-drift';
import { lastCommit } from '../../../src/sources/drift/last-commit';
import { TestRepository } from '../../support/git-repository';
import { scratchFolder } from '../../support/scratch';
import { describeWithTools } from '../../support/tools';
import { CRASHING, FRAME, md5, queryIn, SHELF, THREE_LINES } from './support';

const TAGGED = { versions: ['1.4.0'] };
const shownLine = ({ excerpt }: Drift, line: number) => excerpt.lines[line - excerpt.firstLine].trim();

/** The build's commit, with one before it and one that puts three lines above the crash. */
function drifted(name = 'src/shelf.c') {
  const repository = new TestRepository();
  repository.commit('Start', { [name]: SHELF.replace(`  ${CRASHING}\n`, '') }, { date: '2024-01-01T00:00Z' });
  const built = repository.commit(
    'Weigh the box',
    { [name]: SHELF },
    { date: '2024-02-01T00:00Z', tag: 'v1.4.0' },
  );
  repository.commit('Add notes', { [name]: THREE_LINES + SHELF }, { date: '2024-03-01T00:00Z' });
  const query = (build: SourceBuild, rest?: Partial<DriftQuery>) => queryIn(repository.folder, build, rest);
  const find = (build: SourceBuild, rest?: Partial<DriftQuery>) => findDrift(query(build, rest));
  const blame = async (build: SourceBuild, rest?: Partial<DriftQuery>) =>
    (await lastCommit(query(build, rest), await find(build, rest)))?.subject;
  return { repository, built, find, blame, file: repository.file(name) };
}

describeWithTools("a frame's line in today's file", ['git'], () => {
  it('is found by each sign of the revision', async () => {
    const { repository, built, find, file } = drifted();
    const ways = {
      annotation: await find({ commits: ['1234567', built.slice(0, 9)] }),
      tag: await find(TAGGED),
      symbols: await find({ revision: built }),
      checksum: await find({ checksum: md5(SHELF) }),
      chosen: await find({}, { chosen: { [repository.folder]: built } }),
    };
    for (const [from, drift] of Object.entries(ways)) {
      expect(drift).toMatchObject({
        state: 'kept',
        path: file,
        line: 8,
        built: { from, version: { commit: built } },
      });
      expect(shownLine(drift, 8)).toBe(CRASHING);
    }
  });

  it('trusts the checksum over a tag, on any branch and in either line ending', async () => {
    const { repository, find } = drifted();
    const hotfix = `// hotfix\n${SHELF}`;
    repository.git(['checkout', '--quiet', '-b', 'hotfix', 'v1.4.0']);
    repository.commit('Fix', { 'src/shelf.c': hotfix });
    repository.git(['checkout', '--quiet', 'main']);
    const build = { ...TAGGED, checksum: md5(hotfix.replaceAll('\n', '\r\n')) };
    expect(await find(build, { location: { ...FRAME, line: 6 } })).toMatchObject({
      line: 8,
      built: { from: 'checksum' },
    });
  });

  it('leaves the tag aside for a build of this very checkout', async () => {
    const { repository, find, file } = drifted();
    const location = { file, line: 8 };
    expect((await find({ ...TAGGED, time: Date.now() + 5000 }, { location })).line).toBe(8);
    expect((await find({ ...TAGGED, time: Date.parse('2024-02-15') }, { location })).line).toBe(11);
    expect((await find(TAGGED, { chosen: { [repository.folder]: WORKING_TREE } })).line).toBe(5);
  });

  it('marks a revision whose file lacks the checksum', async () => {
    expect(await drifted().find({ ...TAGGED, checksum: md5('uncommitted') })).toMatchObject({
      line: 8,
      built: { inexact: true },
    });
  });

  it('goes through uncommitted and unsaved edits', async () => {
    const { repository, find, file } = drifted();
    repository.write({ 'src/shelf.c': THREE_LINES.repeat(2) + SHELF });
    expect((await find(TAGGED)).line).toBe(11);
    const unsaved = { [file]: THREE_LINES.repeat(3) + SHELF };
    expect(shownLine(await find(TAGGED, { unsaved }), 14)).toBe(CRASHING);
    expect(await find({}, { unsaved, location: { ...FRAME, line: 11 } })).toMatchObject({
      state: 'kept',
      line: 14,
      built: { from: 'local' },
    });
  });

  it('follows renames, also of a file that was rewritten since, and a staged one', async () => {
    const { repository, find } = drifted();
    repository.commit('Rename', { 'src/shelf.c': null, 'lib/rack.c': THREE_LINES + SHELF });
    const grown = Array.from({ length: 100 }, (_, at) => `int more_${at};\n`).join('') + SHELF;
    repository.commit('Grow', { 'lib/rack.c': grown });
    for (const build of [TAGGED, { checksum: md5(SHELF) }])
      expect(await find(build)).toMatchObject({
        state: 'kept',
        path: repository.file('lib/rack.c'),
        line: 105,
      });
    repository.git(['mv', 'lib/rack.c', 'lib/störe rack.c']);
    expect(await find(TAGGED)).toMatchObject({ path: repository.file('lib/störe rack.c'), line: 105 });
  });

  it("is not misled by a namesake that is left when the frame's file has gone", async () => {
    const repository = new TestRepository();
    repository.commit(
      'Start',
      { 'src/shelf.c': SHELF, 'test/shelf.c': THREE_LINES.repeat(3) },
      { tag: 'v1.4.0' },
    );
    repository.commit('Rename', { 'src/shelf.c': null, 'src/rack.c': `\n${SHELF}` });
    const find = () => findDrift(queryIn(repository.folder, TAGGED));
    expect(await find()).toMatchObject({ path: repository.file('src/rack.c'), line: 6 });
    repository.commit('Delete', { 'src/rack.c': null });
    const deleted = await find();
    expect(deleted).toMatchObject({ state: 'as-built', built: { text: SHELF } });
    expect(deleted.path).toBeUndefined();
  });

  it('gives the built text of a line that is gone', async () => {
    const { repository, find, blame } = drifted();
    repository.commit('Drop the box', { 'src/shelf.c': SHELF.replace(`  ${CRASHING}\n`, '') });
    const drift = await find(TAGGED);
    expect(drift).toMatchObject({ state: 'gone', built: { text: SHELF, label: 'v1.4.0' } });
    expect(shownLine(drift, 5)).toBe(CRASHING);
    expect(await blame(TAGGED)).toBe('Weigh the box');
  });

  it('names the last commit that touched the line', async () => {
    const { repository, blame, file } = drifted();
    expect(await blame(TAGGED)).toBe('Weigh the box');
    expect(await blame(TAGGED, { unsaved: { [file]: `\n${SHELF}` } })).toBe('Weigh the box');
    repository.commit('Check the box', {
      'src/shelf.c': SHELF.replace(CRASHING, `if (item->box) ${CRASHING}`),
    });
    expect(await blame(TAGGED)).toBe('Check the box');
  });

  it('suspects drift only where commits since the crash have moved the line', async () => {
    const { find } = drifted();
    const at = (date: string) => ({ time: Date.parse(date) });
    expect(await find({ ...at('2024-02-15'), commits: ['abcdef123'] })).toMatchObject({
      state: 'suspect',
      line: 5,
      unfetched: 'abcdef123',
    });
    for (const build of [{}, at('2024-03-15'), at('2020-01-01'), { versions: ['9.9'] }])
      expect((await find(build)).state).toBe('assumed');
    expect((await find({}, { location: { ...FRAME, line: 500 } })).state).toBe('suspect');
  });

  it('warns of another checksum, but not of line endings', async () => {
    const stateOf = async (local: string, built: string) =>
      (await findDrift(queryIn(scratchFolder({ 'shelf.c': local }), { checksum: md5(built) }))).state;
    const windows = SHELF.replaceAll('\n', '\r\n');
    expect(await stateOf(windows, SHELF)).toBe('kept');
    expect(await stateOf(SHELF, windows)).toBe('kept');
    expect(await stateOf(`${SHELF} `, SHELF)).toBe('differs');
  });

  it.each(['utf16le', 'latin1', 'utf8'] as const)(
    'carries a line of a file that was saved as %s',
    async (encoding) => {
      const text = SHELF.replace(CRASHING, `${CRASHING} // Größe`);
      const built = Buffer.from(
        (encoding === 'latin1' ? '' : '\ufeff') + text.replaceAll('\n', '\r\n'),
        encoding,
      );
      const repository = new TestRepository();
      repository.commit('Start', { 'src/shelf.c': built });
      repository.commit('Convert', { 'src/shelf.c': THREE_LINES + text });
      expect(await findDrift(queryIn(repository.folder, { checksum: md5(built) }))).toMatchObject({
        state: 'kept',
        line: 8,
      });
    },
  );

  it('works in a subfolder of the repository, and in a worktree', async () => {
    const { repository } = drifted();
    expect((await findDrift(queryIn(repository.file('src'), TAGGED))).line).toBe(8);
    const worktree = `${scratchFolder()}/tree`;
    repository.git(['worktree', 'add', '--quiet', '--detach', worktree]);
    expect((await findDrift(queryIn(worktree, TAGGED))).line).toBe(8);
  });

  it("takes a submodule's revision from that of the main repository", async () => {
    const library = drifted().repository;
    library.git(['tag', '--delete', 'v1.4.0']);
    const main = new TestRepository();
    main.git(['-c', 'protocol.file.allow=always', 'submodule', '--quiet', 'add', library.folder, 'lib']);
    main.git(['-C', 'lib', 'checkout', '--quiet', 'HEAD~1']);
    main.commit('Use the library', {}, { tag: 'v1.4.0' });
    main.git(['-C', 'lib', 'checkout', '--quiet', 'main']);
    expect(await findDrift(queryIn(main.folder, TAGGED))).toMatchObject({
      line: 8,
      built: { label: 'v1.4.0' },
    });
  });

  it('names a renamed file by its path through a linked workspace folder', async () => {
    const { repository } = drifted();
    repository.commit('Rename', { 'src/shelf.c': null, 'src/rack.c': SHELF });
    const link = `${scratchFolder()}/link`;
    fs.symlinkSync(repository.folder, link, 'junction');
    expect((await findDrift(queryIn(link, TAGGED))).path).toBe(`${link}/src/rack.c`);
  });

  it('runs no git without trust, or in a repository that only the dump names', async () => {
    const { repository, find, file } = drifted();
    const tools = scratchFolder({ git: '#!/bin/sh\necho > "$0.ran"\n' });
    fs.chmodSync(`${tools}/git`, 0o755);
    const gitPaths = [`${tools}/git`];
    const build = { ...TAGGED, checksum: md5(SHELF) };
    expect((await find(build, { gitPaths, trustedFolders: [] })).state).toBe('differs');
    await find({}, { gitPaths, trustedFolders: [], unsaved: { [file]: SHELF } });
    await findDrift(queryIn(scratchFolder(), build, { gitPaths, location: { file, line: 5 } }));
    await find(build, { gitPaths, trustedFolders: [], locatedPaths: [path.dirname(repository.folder)] });
    expect(fs.readdirSync(tools)).toEqual(['git']);
    await find(build, { gitPaths, trustedFolders: [], locatedPaths: [file] });
    expect(fs.readdirSync(tools)).toEqual(['git', 'git.ran']);
  });

  it.each(['--output=written.c', ':(top)*.c', 'a [b]?.c'])(
    'takes %s as a name and nothing else',
    async (name) => {
      const { repository, find, blame } = drifted(name);
      const location = { file: `/ci/${name}`, line: 5 };
      const build = {
        commits: ['--output=written', 'HEAD'],
        revision: 'main',
        versions: ['--all'],
        checksum: md5(SHELF),
      };
      expect(await find(build, { location })).toMatchObject({ line: 8, built: { from: 'checksum' } });
      expect(await blame(build, { location })).toBe('Weigh the box');
      expect(repository.git(['status', '--porcelain'])).toBe('');
    },
  );
});
