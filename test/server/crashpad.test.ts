import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../support/scratch';
import { startTeamServer } from '../support/team-server';
import { describeWithTools } from '../support/tools';

const PATIENTLY = { timeout: 200_000, interval: 100 };
const UPLOADS_ENABLED_OFFSET = 8;

// Debian keeps the handler beside the browser's real program.
process.env.PATH += `${path.delimiter}/usr/lib/chromium`;

const filesIn = (folder: string, ending: string) =>
  fs.existsSync(folder)
    ? fs
        .readdirSync(folder)
        .filter((name) => name.endsWith(ending))
        .map((name) => path.join(folder, name))
    : [];

/** Chromium has an upload address built in, so it runs without a network. */
async function crashChromium(unshare: string[], database: string) {
  const home = scratchFolder();
  const flags = [
    '--headless',
    '--no-sandbox',
    '--disable-gpu',
    '--enable-crash-reporter',
    '--allow-chrome-scheme-url',
  ];
  const browser = spawn(
    'unshare',
    [...unshare, 'chromium', ...flags, `--user-data-dir=${home}`, 'chrome://crash'],
    {
      env: { PATH: process.env.PATH, HOME: home, BREAKPAD_DUMP_LOCATION: database },
      stdio: 'ignore',
    },
  );
  const ended = once(browser, 'exit');
  try {
    await expect.poll(() => filesIn(`${database}/pending`, '.dmp'), PATIENTLY).not.toEqual([]);
  } finally {
    browser.kill('SIGKILL');
    await ended;
  }
}

describeWithTools(
  "Chromium's own Crashpad handler",
  ['chromium', 'chrome_crashpad_handler', 'unshare', 'python3'],
  () => {
    it('uploads a real crash, and keeps the id that it is given', { timeout: 600_000 }, async ({ skip }) => {
      const unshare = [['-n'], ['-r', '-n']].find(
        (flags) => spawnSync('unshare', [...flags, 'true']).status === 0,
      );
      const database = scratchFolder();
      await crashChromium(
        [
          ...(unshare ?? skip('this user may not make a network namespace')),
          '--pid',
          '--kill-child',
          '--mount-proc',
        ],
        database,
      );
      const [dump] = filesIn(`${database}/pending`, '.dmp').map((file) => fs.readFileSync(file));
      const settings = fs.readFileSync(`${database}/settings.dat`);
      settings[UPLOADS_ENABLED_OFFSET] |= 1;
      fs.writeFileSync(`${database}/settings.dat`, settings);

      const server = await startTeamServer();
      const script = path.join(import.meta.dirname, 'support/run-crashpad-handler.py');
      const handler = spawn(
        'python3',
        [script, 'chrome_crashpad_handler', database, `${server.url}/submit`],
        { stdio: ['pipe', 'ignore', 'ignore'], env: { PATH: process.env.PATH, HOME: process.env.HOME } },
      );
      onTestFinished(async () => void (await Promise.all([once(handler, 'exit'), handler.stdin.end()])));
      const storedId = () =>
        filesIn(`${database}/completed`, '.meta').map(
          (file) => /[0-9a-f-]{36}$/.exec(fs.readFileSync(file, 'latin1'))?.[0],
        )[0];
      await expect.poll(storedId, PATIENTLY).toBeDefined();

      await server.settled();
      const crash = await server.get(`/crashes/${storedId()}`);
      expect(crash).toMatchObject({
        state: 'processed',
        product: 'Chrome_Linux',
        version: expect.stringMatching(/^\d+\.\d+\.\d+\.\d+$/),
        os: 'Linux',
      });
      expect(crash.annotations).toContainEqual({ name: 'ptype', value: 'renderer' });
      expect((await server.call('GET', `/crashes/${crash.id}/files/0`)).bytes.equals(dump)).toBe(true);
      expect(await server.get(`/buckets/${crash.bucket_id}`)).toMatchObject({
        count: 1,
        users: 1,
        error: expect.stringContaining('SIG'),
        title: expect.stringContaining('chromium'),
      });
    });
  },
);
