import { describe, expect, it, onTestFinished } from 'vitest';
import { GitHubClient } from '../../src/github/client';
import { GitHubServer, refusal, TOKEN, type TestIssue } from '../support/github-server';

/** The server and the client share a clock that moves only when the client sleeps. */
async function connect(issues: TestIssue[], token = TOKEN) {
  const server = await new GitHubServer().start();
  onTestFinished(() => server.stop());
  let now = Date.UTC(2024, 0);
  const sleeps: number[] = [];
  Object.assign(server, { issues, now: () => now });
  const sleep = async (milliseconds: number) => void sleeps.push(((now += milliseconds), milliseconds));
  const client = new GitHubClient({ origin: server.origin, token }, { now: server.now, sleep });
  const repository = { origin: server.origin, owner: 'acme', name: 'app' };
  return {
    server,
    client,
    repository,
    sleeps,
    issue: (number: number) => client.issue({ ...repository, number }),
  };
}

describe('reading an issue', () => {
  it('gives its state, also when it has moved or is gone', async () => {
    const { issue, server } = await connect([
      { number: 1, title: 'Fixed', state: 'closed' },
      { number: 2, title: '', movedTo: 1 },
      { number: 3, title: '', deleted: true },
    ]);
    expect(await Promise.all([1, 2, 3, 4].map(issue))).toMatchObject([
      { label: '#1', title: 'Fixed', state: 'closed', stateReason: 'completed' },
      { link: server.link(2), state: 'closed' },
      { state: 'missing' },
      { state: 'missing' },
    ]);
  });

  it('spares the quota when nothing has changed', async () => {
    const { issue, server } = await connect([{ number: 1, title: 'Open' }]);
    expect(await issue(1)).toEqual(await issue(1));
    server.issues[0].state = 'closed';
    expect((await issue(1)).state).toBe('closed');
    expect(server.log.map((line) => line.slice(-3))).toEqual(['200', '304', '200']);
  });

  it('says when the token is refused, without showing it', async () => {
    const { issue } = await connect([], 'wrong');
    await expect(issue(1)).rejects.toThrow(/^127\.0\.0\.1:\d+ did not accept the token: Bad credentials$/);
  });
});

describe('searching', () => {
  it('follows pages, and puts a match in the title first', async () => {
    const inBody = Array.from({ length: 150 }, (_, index) => ({
      number: index + 1,
      title: 'Other',
      body: 'at Doc::load',
    }));
    const { client, repository } = await connect([
      ...inBody,
      { number: 900, title: 'Crash in Doc::load', state: 'closed' },
    ]);
    const { matches, incomplete } = await client.search(repository, 'Doc::load');
    expect([matches.length, matches[0].label, incomplete]).toEqual([151, '#900', false]);
  });

  it('keeps a function name from adding qualifiers or passing the length limit', async () => {
    const { client, repository, server } = await connect([]);
    await client.search(repository, `f" repo:evil/x \\"${'x'.repeat(500)}`);
    expect(server.searches).toEqual([expect.stringMatching(/^f {2}repo:evil\/x {3}x+$/)]);
  });
});

describe('rate limits', () => {
  it('waits for the next minute once no search remains', async () => {
    const { client, repository, server, sleeps } = await connect([]);
    server.searchesPerMinute = 2;
    const waits = [];
    for (const name of 'abcde')
      await client.search(repository, name, { onWait: (seconds) => waits.push(seconds) });
    expect([server.searches.length, sleeps, waits]).toEqual([5, [61_000, 61_000], [61, 61]]);
  });

  it('obeys retry-after, and else backs off from a minute', async () => {
    const { issue, server, sleeps } = await connect([{ number: 1, title: 'A' }]);
    const secondary = refusal(403, 'You have exceeded a secondary rate limit');
    server.refusals = [secondary, secondary, refusal(429, 'Slow down', { 'retry-after': 7 })];
    expect((await issue(1)).state).toBe('open');
    expect(sleeps).toEqual([60_000, 120_000, 7000]);
  });

  it('gives up at once when the hour is used up, and does not retry another refusal', async () => {
    const { issue, server } = await connect([]);
    const spent = { 'x-ratelimit-remaining': 0, 'x-ratelimit-reset': server.now() / 1000 + 1799 };
    server.refusals = [
      refusal(403, 'Resource protected by SAML'),
      refusal(403, 'API rate limit exceeded', spent),
    ];
    await expect(issue(1)).rejects.toThrow('answered 403: Resource protected by SAML');
    await expect(issue(1)).rejects.toThrow('used up for 30 minutes');
    expect(server.log).toHaveLength(2);
  });

  it('creates issues a second apart', async () => {
    const { client, repository, server, sleeps } = await connect([]);
    const created = await Promise.all(
      ['A', 'B'].map((title) => client.create(repository, { title, body: 'text' })),
    );
    expect(created).toMatchObject([{ link: server.link(1000), state: 'open' }, { title: 'B' }]);
    expect(sleeps).toEqual([1000]);
  });
});
