// A real team server for the running test, and what clients send to it.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { CLI } from './cli';
import { scratchFolder } from './scratch';
import { launchServer, type LaunchOptions } from './team-server-process';
import { postForm, type FormPart } from './team-server-uploads';

export interface TeamServerOptions extends Partial<Omit<LaunchOptions, 'cli'>> {
  /** The content of server.json. */
  config?: object;
  /** The content of .crashscene/config.json. */
  team?: object;
  database?: string;
}

export type TeamServer = Awaited<ReturnType<typeof startTeamServer>>;

export async function startTeamServer(options: TeamServerOptions = {}) {
  const { folder = scratchFolder(), config = {}, team = {}, database, args = [] } = options;
  fs.mkdirSync(path.join(folder, '.crashscene'), { recursive: true });
  fs.writeFileSync(path.join(folder, '.crashscene/config.json'), JSON.stringify(team));
  fs.writeFileSync(path.join(folder, 'server.json'), JSON.stringify(config));
  const allArgs = ['--config', 'server.json', ...(database ? ['--database', database] : []), ...args];
  const server = await launchServer({ ...options, cli: CLI, folder, args: allArgs });
  onTestFinished(async () => void (await server.stop('SIGKILL')));
  return {
    ...server,
    folder,
    /** Starts another on the same data, with `changes` to the options. */
    again: (changes: TeamServerOptions = {}) => startTeamServer({ ...options, folder, ...changes }),

    /** Uploads as Crashpad does, and resolves with the report's id. */
    async sendDump(dump: Uint8Array, fields: Record<string, string> = {}, attachments: FormPart[] = []) {
      const parts: FormPart[] = [
        ...Object.entries(fields),
        ...attachments,
        ['upload_file_minidump', dump, 'crash.dmp'],
      ];
      const { status, text } = await postForm(`${server.url}/submit`, parts, { gzip: true });
      if (status !== 200) throw new Error(text);
      return text;
    },

    async sendSymbols(content: string | Uint8Array, name = 'app.sym') {
      const sha256 = createHash('sha256').update(content).digest('hex');
      const { status, json } = await server.call(
        'PUT',
        `/symbols/${sha256}?name=${name}`,
        Buffer.from(content),
      );
      if (status !== 200) throw new Error(json.error);
    },
  };
}
