import path from 'node:path';
import { expect, it } from 'vitest';
import { accessFromEnvironment, apiUrlOf } from '../../src/github/access';
import { parseIssueLink } from '../../src/github/issue-link';
import { findRepository } from '../../src/github/repository';
import { parseRepository, repositoryUrl } from '../../src/github/repository-address';
import { scratchFolder } from '../support/scratch';

const APP = 'https://github.com/acme/app';

it.each([
  'acme/app',
  `${APP}/`,
  'https://me:secret@github.com/acme/app.git',
  'git@github.com:acme/app.git',
  'ssh://git@ssh.github.com:443/acme/app',
])('reads the repository %s', (text) => expect(repositoryUrl(parseRepository(text))).toBe(APP));

it.each(['app', '../app', 'acme/..', 'acme/app is:pr', 'file:///acme/app'])(
  'refuses the repository %s',
  (text) => expect(parseRepository(text)).toBeUndefined(),
);

it("takes a fork's upstream, from a subfolder of a linked work tree too", () => {
  const folder = scratchFolder({
    'main/.git/config':
      '[remote "origin"]\n\turl = git@github.com:me/app.git\n[remote "upstream"]\r\n\turl = git@git.acme.test:acme/app\r\n',
    'main/.git/worktrees/w/commondir': '../..\n',
    'w/.git': 'gitdir: ../main/.git/worktrees/w\n',
  });
  expect(repositoryUrl(findRepository(path.join(folder, 'w/src')))).toBe('https://git.acme.test/acme/app');
});

it.each([
  ['12', `${APP}/issues/12`],
  [' #12 ', `${APP}/issues/12`],
  [`${APP}/pull/12/files`, `${APP}/issues/12`],
  ['other/lib#3', 'https://github.com/other/lib/issues/3'],
  ['https://bugs.acme.test/show?id=4', 'https://bugs.acme.test/show?id=4'],
  ['command:workbench.action.quit', undefined],
  ['none', undefined],
])('reads the link %s', (text, link) => expect(parseIssueLink(text, parseRepository(APP))).toBe(link));

it('gives a token only to the server that it is for', () => {
  const [github, own] = ['https://github.com', 'https://git.acme.test'];
  expect(accessFromEnvironment(github, { GITHUB_TOKEN: 't' })).toEqual({ origin: github, token: 't' });
  expect(accessFromEnvironment(own, { GITHUB_TOKEN: 't' })).toBeUndefined();
  expect(accessFromEnvironment(own, { GITHUB_TOKEN: 't', GH_HOST: 'git.acme.test' })).toEqual({
    origin: own,
    token: 't',
  });
  expect(accessFromEnvironment(github, { GITHUB_TOKEN: 't', GITHUB_SERVER_URL: own })).toEqual({
    origin: github,
  });
  expect([github, own, 'https://acme.ghe.com'].map(apiUrlOf)).toEqual([
    'https://api.github.com',
    `${own}/api/v3`,
    'https://api.acme.ghe.com',
  ]);
});
