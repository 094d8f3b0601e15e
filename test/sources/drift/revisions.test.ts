import { describe, expect, it } from 'vitest';
import { createCrash, type Annotation } from '../../../src/model/crash';
import { buildFacts, buildOfVersion } from '../../../src/sources/drift/build-facts';
import { tagOfVersion } from '../../../src/sources/drift/revisions';

const ID = '3f9a1c27d4be5f60718293a4b5c6d7e8f9012345';
const APP = { name: 'app', path: '/opt/app', codeId: 'aa11' };
const factsOf = (annotations: Annotation[], module = APP) =>
  buildFacts(createCrash('Test', { annotations, modules: [APP] }), module);

describe('what a crash says of its build', () => {
  it.each([
    'commit',
    'git_sha',
    'GitCommit',
    'vcs.revision',
    'SourceStamp',
    'build-hash',
    'gitrev',
    'GIT_HASH',
  ])('finds the commit under %s', (name) =>
    expect(factsOf([{ name, value: ID.toUpperCase() }]).commits).toEqual([ID]),
  );

  it("leaves other ids and other modules' commits alone", () => {
    const annotations = [
      { name: 'guid', value: ID },
      { name: 'shader', value: ID },
      { name: 'commit', value: ID, module: 'plugin.so' },
    ];
    expect(factsOf(annotations).commits).toEqual([]);
    expect(factsOf(annotations, { ...APP, name: 'plugin.so' }).commits).toEqual([ID]);
  });

  it.each([
    ['v1.4.0-12-g3f9a1c2', ['3f9a1c2']],
    ['1.4.0-3-g1234567-dirty', ['1234567']],
    ['app@1.4.0+3f9a1c27', ['3f9a1c27']],
    ['1.4.20240101', []],
  ])('reads the version %s', (version, commits) => expect(buildOfVersion(version).commits).toEqual(commits));

  it('tells builds apart by their ids', () => {
    expect(factsOf([]).key).toBe(factsOf([{ name: 'user', value: '7' }]).key);
    expect(factsOf([]).key).not.toBe(factsOf([], { ...APP, codeId: 'bb22' }).key);
  });
});

describe("a version's tag", () => {
  it.each([
    ['1.4.0', ['v1.4.0-rc1', 'v1.4.0', 'v1.4.1'], 'v1.4.0'],
    ['1.4.0.0', ['v1.40', 'v1.4'], 'v1.4'],
    ['1.4.0-RC1', ['v1.4.0', 'v1.4.0-rc1'], 'v1.4.0-rc1'],
    ['1.4.0+512', ['release/1.4.0'], 'release/1.4.0'],
    ['1.4.0', ['server-1.4.0', 'v1.4.0', 'ledger-v1.4.0'], 'ledger-v1.4.0'],
    ['shop@1.4.0', ['ledger@1.4.0', 'shop-v1.4.0'], 'shop-v1.4.0'],
    ['8.5.0', ['fetch-8_4_0', 'fetch-8_5_0'], 'fetch-8_5_0'],
    ['4521', ['v4520', 'v4521'], 'v4521'],
    ['1.4.0', ['server-1.4.0', 'v1.3.0'], undefined],
    ['1.4.0-12-gabcdef1', ['v1.4.0'], undefined],
    ['1.4.0.17', ['v1.4.0'], undefined],
    ['0.0.0.0', ['nightly', 'v1.0'], undefined],
    ['dev', ['nightly'], undefined],
  ])('of %s among %j', (version, tags, expected) => {
    expect(tagOfVersion(tags, version, ['Ledger'])).toBe(expected);
  });
});
