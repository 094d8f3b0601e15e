// Runs the built `crashscene serve` on loopback. It needs no test runner, so benchmarks use it too.
import { spawn } from 'node:child_process';
import { once } from 'node:events';

const TOKEN = 'the-token-of-the-tests';

export interface LaunchOptions {
  cli: string;
  /** The server's current folder. Its data goes to `data` in it. */
  folder: string;
  args?: string[];
  env?: Record<string, string | undefined>;
  /** A command that runs the rest of its arguments, such as `prlimit`. */
  wrapper?: string[];
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- tests check the shape themselves
export type Json = any;

export async function launchServer({ cli, folder, args = [], env, wrapper = [] }: LaunchOptions) {
  const [program, ...rest] = [
    ...wrapper,
    process.execPath,
    cli,
    'serve',
    '--port',
    '0',
    '--data',
    'data',
    ...args,
  ];
  const child = spawn(program, rest, {
    cwd: folder,
    env: { PATH: process.env.PATH, CRASHSCENE_TOKEN: TOKEN, ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stderr.on('data', (chunk) => (output.stderr += chunk));
  const ended = once(child, 'close');
  const url = await new Promise<string>((resolve, reject) => {
    child.stdout.on('data', (chunk) => {
      const address = /listening on (\S+)\n/.exec((output.stdout += chunk))?.[1];
      if (address) resolve(address);
    });
    ended.then(([code]) => reject(new Error(`The server ended with ${code}: ${output.stderr}`)), reject);
  });

  /** Calls the API below its root. A `body` that is not bytes is sent as JSON. */
  async function call(method: string, route: string, body?: unknown, token = TOKEN) {
    const response = await fetch(`${url}/api/v1${route}`, {
      method,
      headers: { authorization: `Bearer ${token}` },
      body: body instanceof Uint8Array ? body : JSON.stringify(body),
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const json: Json = response.headers.get('content-type')?.includes('json')
      ? JSON.parse(bytes.toString())
      : undefined;
    return { status: response.status, json, bytes };
  }

  async function get(route: string): Promise<Json> {
    const { status, json } = await call('GET', route);
    if (status !== 200)
      throw new Error(`${route} gave ${status}: ${json?.error}\n${output.stderr.slice(-2000)}`);
    return json;
  }

  return {
    url,
    token: TOKEN,
    pid: child.pid!,
    output,
    call,
    get,
    /** Resolves with the overview once the queue is empty. */
    async settled(): Promise<Json> {
      for (;;) {
        const overview = await get('/overview');
        if (overview.queued === 0) return overview;
        await new Promise((resolve) => setTimeout(resolve, 50));
      }
    },
    /** Resolves with the exit code. */
    async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
      child.kill(signal);
      return (await ended)[0];
    },
  };
}
