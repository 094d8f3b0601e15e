import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../support/scratch';
import { startTeamServer, type TeamServer } from '../support/team-server';
import { APP_SYMBOLS, appDump, postForm } from '../support/team-server-uploads';
import { describeWithTools } from '../support/tools';
import { onEachDatabase, onPostgres } from './support/databases';
import { query } from './support/postgres';

const KILLS = 20;
const paddedDump = (bytes: number) => Buffer.concat([appDump(), randomBytes(bytes)]);
const send = ({ url }: TeamServer, dump: Buffer) =>
  postForm(`${url}/submit`, [['upload_file_minidump', dump, 'a.dmp']]);

async function expectKept(server: TeamServer, acknowledged: Map<string, Buffer>) {
  for (const [id, dump] of acknowledged) {
    expect((await server.get(`/crashes/${id}`)).state).toBe('processed');
    expect((await server.call('GET', `/crashes/${id}/files/0`)).bytes.equals(dump)).toBe(true);
  }
}

/** Sends dumps until `failures` have failed, and returns those that were acknowledged. */
async function sendUntilFull(server: TeamServer, bytes: number, failure: RegExp, failures = 5) {
  const acknowledged = new Map<string, Buffer>();
  while (failures > 0) {
    const dump = paddedDump(bytes);
    const { status, text } = await send(server, dump);
    if (status === 200) acknowledged.set(text, dump);
    else expect(text, `${failures--} failures to go`).toMatch(failure);
  }
  expect(acknowledged.size).toBeGreaterThan(0);
  return acknowledged;
}

/** A file system of that size, where this user may mount one. */
function smallDisk(megabytes: number) {
  const folder = scratchFolder();
  const mount = (options: string) =>
    spawnSync('mount', ['-t', 'tmpfs', '-o', options, 'tmpfs', folder]).status === 0;
  if (process.platform !== 'linux' || !mount(`size=${megabytes}m`)) return undefined;
  onTestFinished(() => void spawnSync('umount', ['--lazy', folder]));
  return { folder, enlarge: () => mount('remount,size=200m') };
}

onEachDatabase('durability', (deploy) => {
  it(
    `loses no acknowledged report and counts none twice through ${KILLS} kills`,
    { timeout: 1_200_000 },
    async () => {
      const { intake, api, sql } = await deploy();
      const servers = [...new Set([intake, api])];
      await api.sendSymbols(APP_SYMBOLS);
      const acknowledged = new Map<string, Buffer>();
      const unanswered: Buffer[] = [];
      let killsWithWorkUnderWay = 0;

      for (let kill = 0; kill < KILLS; kill++) {
        const turn = kill % servers.length;
        const victim = servers[turn];
        const upload = async () => {
          const dump = paddedDump(20_000);
          const reply = await send(victim, dump).catch(() => undefined);
          expect(reply?.status ?? 200).toBe(200);
          if (reply) acknowledged.set(reply.text, dump);
          else unanswered.push(dump);
          return reply;
        };
        // Every other round waits until the workers are warm, so that the kill also meets them at their commits.
        if (kill % 4 >= 2) {
          const { text: id } = (await upload())!;
          while ((await victim.get(`/crashes/${id}`)).state === 'queued') await setTimeout(20);
        }
        const goal = acknowledged.size + 5 + (kill % 7);
        const senders = Promise.all(
          [1, 2, 3, 4].map(async () => {
            while (await upload());
          }),
        );
        while (acknowledged.size < goal) {
          expect(await Promise.race([senders, setTimeout(5, 'sending')])).toBe('sending');
        }
        await victim.stop('SIGKILL');
        await senders;
        if ((await sql('select 1 from queue where claim is not null')).length > 0) killsWithWorkUnderWay++;
        servers[turn] = await victim.again();
      }
      expect(killsWithWorkUnderWay).toBeGreaterThan(0);

      const [server] = servers;
      await server.settled();
      await expectKept(server, acknowledged);
      // Some of the unanswered were saved. Sent again, each must count once all the same.
      for (const dump of [...unanswered, ...[...acknowledged.values()].slice(0, 20)])
        expect((await send(server, dump)).status).toBe(200);
      const count = acknowledged.size + unanswered.length;
      for (const each of servers) {
        expect(await each.settled()).toMatchObject({ crashes: count, set_aside_count: 0 });
        expect((await each.get('/buckets')).buckets).toMatchObject([{ title: 'store', count }]);
      }
    },
  );
});

it.for([
  ['files', 300_000],
  ['the database', 0],
] as const)(
  'gives an error when %s fill the disk, and goes on when there is room',
  async ([, bytes], { skip }) => {
    const disk = smallDisk(3) ?? skip('this user may not mount a file system');
    const server = await startTeamServer({ args: ['--data', disk.folder] });
    const acknowledged = await sendUntilFull(server, bytes, /^507 The disk of the server is full/);
    expect(await (await fetch(`${server.url}/health`)).json()).toEqual({
      status: 'failing',
      problem: 'The disk is full.',
    });
    const crashRpt = await postForm(`${server.url}/submit`, [
      ['crashrptver', '1403'],
      ['crashrpt', randomBytes(900_000), 'a.zip'],
    ]);
    expect(crashRpt.text).toMatch(/^452 /);
    disk.enlarge();
    const dump = paddedDump(bytes);
    acknowledged.set(await server.sendDump(dump), dump);
    await server.stop('SIGKILL');
    const later = await server.again();
    expect(await later.settled()).toMatchObject({ crashes: acknowledged.size });
    await expectKept(later, acknowledged);
  },
);

describeWithTools('a limit on the size of files', ['prlimit'], () => {
  it('gives an error, never a false success', async () => {
    const server = await startTeamServer({ wrapper: ['prlimit', '--fsize=1000000'] });
    expect((await send(server, paddedDump(1_000_000))).status).toBe(507);
    const acknowledged = await sendUntilFull(server, 0, /^50[07] /);
    await server.stop('SIGKILL');
    const later = await server.again({ wrapper: [] });
    expect(await later.settled()).toMatchObject({ crashes: acknowledged.size });
    await expectKept(later, acknowledged);
  });
});

onPostgres('a failing database', (deploy, cluster) => {
  it('gives errors while it is down, and needs no restart', async () => {
    const { intake, api } = await deploy();
    const [before, after] = [paddedDump(0), paddedDump(0)];
    const acknowledged = new Map([[await intake.sendDump(before), before]]);
    await cluster().crashDuring(async () => {
      expect((await send(intake, after)).status).toBe(500);
      expect((await fetch(`${api.url}/health`)).status).toBe(503);
    });
    acknowledged.set(await intake.sendDump(after), after);
    expect(await api.settled()).toMatchObject({ crashes: 2 });
    await expectKept(api, acknowledged);
  });

  it('gives an error when its disk is full', async ({ skip }) => {
    const disk = smallDisk(2) ?? skip('this user may not mount a file system');
    spawnSync('chown', ['postgres', disk.folder]);
    const database = await cluster().createDatabase();
    const server = await startTeamServer({ database });
    await query(database, `create tablespace small location '${disk.folder}'`);
    await query(database, 'alter table file_chunks set tablespace small');
    const acknowledged = await sendUntilFull(server, 300_000, /^507 /);
    expect(await server.settled()).toMatchObject({ crashes: acknowledged.size });
    await expectKept(server, acknowledged);
  });
});
