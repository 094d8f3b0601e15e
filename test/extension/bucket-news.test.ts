import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { newsAmong } from '../../src/extension/buckets/worker/news';
import type { Alert } from '../../src/triage/alerts';
import { scratchFolder } from '../support/scratch';

const alert = (kind: Alert['kind'], id: string): Alert => ({
  kind,
  key: `${kind}:${id}:`,
  grouping: 'top-frame',
  bucketId: id,
  title: id,
  text: '',
});
const newFile = () => path.join(scratchFolder(), 'alerts/local.json');

it('tells of each alert once, and of no new bucket at the first load', () => {
  const file = newFile();
  const many = Array.from({ length: 50_000 }, (_, at) => alert('new', `b${at}`));
  expect(newsAmong([alert('spike', 'a'), ...many], file)).toEqual({ first: alert('spike', 'a'), others: {} });
  expect(newsAmong([], file)).toBeUndefined();
  const later = [alert('regression', 'a'), ...many, alert('new', 'x'), alert('new', 'y')];
  expect(newsAmong(later, file)).toEqual({ first: later[0], others: { new: 2 } });
  expect(newsAmong([alert('spike', 'a'), ...later], file)).toBeUndefined();
});

it('takes over the keys that the workspace state held', () => {
  const file = newFile();
  const alerts = [alert('spike', 'a'), alert('new', 'b')];
  expect(newsAmong(alerts, file, ['spike:a:', 'spike:gone:'])?.first).toEqual(alert('new', 'b'));
  expect(newsAmong([...alerts, alert('spike', 'gone')], file)).toBeUndefined();
});

it('starts anew from a file that is cut off', () => {
  const file = newFile();
  newsAmong([alert('new', 'a')], file);
  fs.truncateSync(file, 10);
  expect(newsAmong([alert('new', 'a')], file)).toBeUndefined();
  expect(newsAmong([alert('new', 'b')], file)?.first.bucketId).toBe('b');
});
