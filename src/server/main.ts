// The team server. `crashscene serve` loads this bundle and calls `serve`.
import { getRequestListener } from '@hono/node-server';
import { once, setMaxListeners } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { findTeamRoot, loadTeamConfig } from '../analysis/team-config';
import { findRepository } from '../github/repository';
import { messageOf } from '../io/errors';
import { pathInfo } from '../io/files';
import type { ServeOptions } from '../model/serve-options';
import type { TeamConfig } from '../model/team-config';
import { createApp } from './app';
import { assemble } from './assemble';
import { loadServerConfig, type ServerConfig } from './config';
import { log } from './log';
import { codeOf } from './refusal';
import { STOP_SIGNALS } from './signals';
import { openStorage } from './storage/storage';

const LONGEST_UPLOAD_MS = 60 * 60 * 1000;
const LONGEST_SILENCE_MS = 5 * 60 * 1000;
/** Longer than proxies keep a connection, so that none is closed just as a report is sent on it. */
const KEEP_ALIVE_MS = 125_000;
/** Docker and Kubernetes kill a process 10 and 30 seconds after asking it to stop. */
const LAST_REQUESTS_MS = 8000;

export async function serve(options: ServeOptions): Promise<void> {
  // A log that cannot be written, as on a full disk, must not end the server.
  process.stderr.on('error', () => {});
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  for (const signal of STOP_SIGNALS) process.once(signal, () => stopping.abort());
  const root = findTeamRoot('.');
  const team = loadTeamConfig(root);
  const config = configOf(options, team);
  const storage = await openStorage(options.data, options.database);
  try {
    const repository = root === undefined ? undefined : findRepository(root, team.repository);
    const assembly = await assemble({ storage, config, team, repository, stopping: stopping.signal });
    const answer = getRequestListener(createApp(assembly.services).fetch);
    const server = http.createServer(
      { requestTimeout: LONGEST_UPLOAD_MS, keepAliveTimeout: KEEP_ALIVE_MS },
      (request, response) => void answer(request, response),
    );
    const address = await listen(server.setTimeout(LONGEST_SILENCE_MS), options);
    let stopWork: (() => Promise<void>) | undefined;
    try {
      stopWork = await assembly.start();
      const token = await assembly.services.tokens.ensureFirst(process.env.CRASHSCENE_TOKEN?.trim());
      const tokenLine = token ? `Its first token is shown only this once: ${token}\n` : '';
      process.stdout.write(`Crashscene is listening on ${address}\n${tokenLine}`);
      log('info', 'started', {
        address,
        database: storage.database.dialect,
        workers: config.processing.workers,
      });
      if (!stopping.signal.aborted) await once(stopping.signal, 'abort');
      log('info', 'stopping');
    } finally {
      await close(server);
      await stopWork?.();
    }
  } finally {
    await storage.database.queries.destroy();
  }
  log('info', 'stopped');
}

function configOf({ config: named, data }: ServeOptions, team: TeamConfig): ServerConfig {
  const usual = join(data, 'server.json');
  const file = named ?? (pathInfo(usual) ? usual : undefined);
  const config = loadServerConfig(file);
  config.intake.key = process.env.CRASHSCENE_INTAKE_KEY || config.intake.key;
  config.products['*'] ??= { enabled: true, strictTemplates: false };
  for (const [name, rules] of Object.entries(config.products)) {
    rules.minimumVersion ??= team.minimumVersion;
    if (rules.strictTemplates && team.templates.length === 0) {
      throw new Error(
        `${file}: "${name}" has strictTemplates, but there are no templates in .crashscene/config.json`,
      );
    }
  }
  return config;
}

async function listen(server: http.Server, { host, port }: ServeOptions): Promise<string> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const reason =
      codeOf(cause) === 'EADDRINUSE'
        ? 'another program uses that port; choose one with --port'
        : messageOf(cause);
    throw new Error(`cannot listen on ${host}:${port}: ${reason}`, { cause });
  }
  const { address, family, port: chosen } = server.address() as AddressInfo;
  return `http://${family === 'IPv6' ? `[${address}]` : address}:${chosen}`;
}

/** Lets the requests under way finish. */
async function close(server: http.Server): Promise<void> {
  const timers = [
    setInterval(() => server.closeIdleConnections(), 50),
    setTimeout(() => server.closeAllConnections(), LAST_REQUESTS_MS),
  ];
  await once(server.close(), 'close');
  timers.forEach(clearTimeout);
}
