import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream';
import { createGzip } from 'node:zlib';
import * as v from 'valibot';
import { InputError, messageOf } from '../io/errors';
import { HttpError, httpRequest, type HttpRequest } from '../io/http';
import { jsonOrUndefined } from '../io/json-text';
import { unpackFile } from '../io/packed-file';
import { printableLine } from '../model/printable';
import { API_ROOT, ErrorSchema, SessionSchema } from '../model/server-api';
import { findSymbolFiles, type SymbolFile } from './upload-symbols-files';
import { expandWildcards } from './wildcards';

/** The server reads the file before it answers. */
const TIMEOUT_MS = 10 * 60_000;

interface Target {
  server: string;
  token: string;
}

/** Goes on past a file that fails, and throws at the end if any did. */
export async function uploadSymbols(paths: string[], target: Target): Promise<void> {
  const found = await findSymbolFiles(expandWildcards(paths));
  const session = await ask(target, '/session');
  if (!v.is(SessionSchema, session.json)) throw new HttpError(target.server, session.error);
  if (session.json.token.scope !== 'write') throw new HttpError(target.server, 'this token may only read');
  const counts = { sent: 0, known: 0, skipped: 0, failed: 0 };
  for (const file of found) {
    let [outcome, note]: [keyof typeof counts, string | undefined] = [
      file.isDamaged ? 'failed' : 'skipped',
      file.problem,
    ];
    try {
      if (!file.problem) outcome = await withContent(file, (path) => send(target, file, path));
    } catch (error) {
      if (error instanceof HttpError) throw error;
      [outcome, note] = ['failed', error instanceof InputError ? error.reason : messageOf(error)];
    }
    counts[outcome]++;
    process.stdout.write(`${printableLine(`${outcome.padEnd(7)} ${file.path}${note ? `: ${note}` : ''}`)}\n`);
  }
  const { sent, known, failed } = counts;
  process.stdout.write(`${sent} sent, ${known} already there\n`);
  if (failed > 0)
    throw new InputError(paths.join(', '), 'damaged', `${failed} of the files could not be sent`);
  if (sent + known === 0)
    throw new InputError(paths.join(', '), 'wrong-kind', 'there are no symbol files with an id');
}

async function withContent<Result>(
  { path, isPacked }: SymbolFile,
  use: (path: string) => Promise<Result>,
): Promise<Result> {
  if (!isPacked) return use(path);
  const folder = fs.mkdtempSync(join(os.tmpdir(), 'crashscene-'));
  try {
    await fs.promises.writeFile(join(folder, 'symbols'), unpackFile(path));
    return await use(join(folder, 'symbols'));
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

async function send(target: Target, file: SymbolFile, path: string): Promise<'sent' | 'known'> {
  const hash = createHash('sha256');
  for await (const chunk of fs.createReadStream(path)) hash.update(chunk as Buffer);
  const route = `/symbols/${hash.digest('hex')}`;
  if ((await ask(target, route)).status === 200) return 'known';
  const query = new URLSearchParams({ name: nameOf(file), ...(file.owner && { owner: file.owner }) });
  const reply = await ask(target, `${route}?${query.toString()}`, {
    method: 'PUT',
    headers: { 'content-type': 'application/octet-stream', 'content-encoding': 'gzip' },
    body: () => pipeline(fs.createReadStream(path), createGzip({ level: 1 }), () => {}),
  });
  if (reply.status !== 200) throw new Error(reply.error);
  return 'sent';
}

function nameOf({ path, isPacked }: SymbolFile): string {
  const name = basename(path);
  return isPacked
    ? name
        .replace(/\.(?:gz|zst)$/i, '')
        .replace(/\.ex_$/i, '.exe')
        .replace(/\.dl_$/i, '.dll')
    : name;
}

async function ask(
  { server, token }: Target,
  route: string,
  request: HttpRequest = {},
): Promise<{ status: number; json: unknown; error: string }> {
  const headers = { ...request.headers, authorization: `Bearer ${token}` };
  const reply = await httpRequest(server + API_ROOT + route, {
    ...request,
    headers,
    timeoutMs: TIMEOUT_MS,
    environment: process.env,
  });
  // A proxy's page, or another kind of server, is no JSON.
  const json = jsonOrUndefined(await reply.text());
  const error = v.is(ErrorSchema, json)
    ? json.error
    : `it answered with status ${reply.status}, not as a Crashscene server does`;
  return { status: reply.status, json, error };
}
