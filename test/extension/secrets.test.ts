import { expect, it } from 'vitest';
import { maskCommandLine, maskVariable } from '../../src/extension/crash/engine/secrets';

it.each([
  ['GITHUB_TOKEN', 'x'],
  ['PGPASSWORD', 'x'],
  ['DB_PWD', 'x'],
  ['stripe_key', 'x'],
  ['SENTRY_DSN', 'x'],
  ['DATABASE_URL', 'postgres://shop:hunter2@db/shop'],
  ['CONN', 'Server=db;Password=hunter2;'],
  ['OTHER', `ghp_${'a'.repeat(36)}`],
  ['OTHER', 'aB3'.repeat(14)],
])('masks %s=%s', (name, value) => {
  expect(maskVariable(name, value)).toMatch(/^•+$/);
});

it.each([
  ['PATH', '/usr/local/bin:/usr/bin'],
  ['PWD', '/home/a'],
  ['OLDPWD', '/home/a'],
  ['KEYBOARD', 'us'],
  ['XAUTHORITY', '/run/user/1000/Xauthority'],
  ['SSH_AUTH_SOCK', '/tmp/agent'],
  ['HTTP_PROXY', 'http://proxy:8080'],
  ['API_TOKEN', ''],
])('shows %s=%s', (name, value) => {
  expect(maskVariable(name, value)).toBeUndefined();
});

it('masks only the secret parts of a command line', () => {
  expect(maskCommandLine('app --port=80 --token=abc --password def file')).toBe(
    'app --port=80 --token=•••••••• --password •••••••• file',
  );
  expect(maskCommandLine('app --port 80 token.txt')).toBeUndefined();
});
