import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { Downloads } from '../../../src/feeds/remote/downloads';
import { serve } from '../../support/loopback';
import { scratchFolder } from '../../support/scratch';
import { feedOf } from './support';

async function* bytes() {
  yield Buffer.from('MDMP');
}

it.each([
  ['Order::total 2024-03-20 12.00', 'Order.total 2024-03-20 12.00 '],
  ['../../etc/passwd', 'etc passwd '],
  ['\\\\host\\share\\a:b', 'host share a b '],
  ['NUL.txt', '_NUL.txt '],
  ['-rf \x1b[2J\u202egpj', 'rf 2J gpj '],
  ['...', ''],
  ['あ'.repeat(500), `${'あ'.repeat(60)} `],
])('saves a crash called %j under a harmless name, and finds it again', async (name, lead) => {
  const folder = scratchFolder();
  const saved = await new Downloads(folder).save('7', [{ name: 'a.dmp', content: bytes() }], [], { name });
  expect(saved.path.replace(/[\da-f]{16}\.crash$/, 'HASH')).toBe(
    path.join(folder, 'crashes-v1', `${lead}HASH`),
  );
  expect(new Downloads(folder).find('7')).toEqual(saved);
});

it('tells its progress, and leaves nothing when a stalled download is cancelled', async () => {
  const crash = {
    ...Object.fromEntries('reason time product version os user bucket_id'.split(' ').map((it) => [it, null])),
    ...{ id: '7', state: 'processed', protocol: 'minidump', received: '2024-03-20T12:00:00.000Z' },
    ...{ annotations: [], missing_symbols: [], files: [{ name: 'a.dmp', size: 8, path: '' }] },
  };
  let attempts = 0;
  const { url } = await serve({
    '/api/v1/crashes/7': JSON.stringify(crash),
    '/api/v1/crashes/7/files/0': (_, response) =>
      attempts++ === 0 ? response.write('MDMP') : response.end('MDMP1234'),
  });
  const folder = scratchFolder();
  const feed = feedOf({ kind: 'team-server', url }, 'token', folder);
  const cancel = new AbortController();
  const steps = [];
  const onProgress = (...step) => (steps.push(step), cancel.abort(new Error('cancelled')));
  await expect(feed.crashContent('7', { signal: cancel.signal, onProgress })).rejects.toThrow('cancelled');
  expect(steps).toEqual([[4, 8]]);
  expect(fs.readdirSync(path.join(folder, 'crashes-v1'))).toEqual([]);
  expect(fs.readFileSync((await feed.crashContent('7')).path, 'utf8')).toBe('MDMP1234');
});
