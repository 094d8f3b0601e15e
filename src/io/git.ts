// Runs git: without a shell, without the network, and without changing a repository.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathInfo } from './files';
import { LIMITS } from './limits';

const TIMEOUT_MS = 30_000;
const OPTIONS = [
  '--no-pager',
  '-c',
  'core.fsmonitor=false',
  '-c',
  'log.showSignature=false',
  '-c',
  'log.follow=false',
];
const ENVIRONMENT = {
  // A partial clone would otherwise fetch the blobs that it lacks.
  GIT_ALLOW_PROTOCOL: 'none',
  GIT_NO_LAZY_FETCH: '1',
  GIT_OPTIONAL_LOCKS: '0',
  GIT_TERMINAL_PROMPT: '0',
  LC_ALL: 'C',
};
/** Other variables of git's, as a hook or a shell sets them, would choose another repository or format. */
const KEPT_VARIABLE = /^(?!GIT_)|^GIT_(?:CONFIG_(?:GLOBAL|SYSTEM|NOSYSTEM)|EXEC_PATH)$/i;

export class Git {
  private constructor(private readonly program: string) {}

  /** Only absolute paths count: Windows would otherwise take a git.exe from the current folder. */
  static find(preferred: readonly string[] = []): Git | undefined {
    const name = process.platform === 'win32' ? 'git.exe' : 'git';
    // Windows spells it "Path", and a worker thread's environment does not ignore case.
    const [, folders = ''] = Object.entries(process.env).find(([key]) => key.toUpperCase() === 'PATH') ?? [];
    const onPath = (process.env.PATH ?? folders)
      .split(path.delimiter)
      .map((folder) => path.join(folder, name));
    const program = [...preferred, ...onPath].find(
      (file) => path.isAbsolute(file) && pathInfo(file)?.kind === 'file',
    );
    return program === undefined ? undefined : new Git(program);
  }

  /** The output, or undefined where git fails or takes too long. */
  run(folder: string, args: readonly string[], input?: string | Uint8Array): Promise<Uint8Array | undefined> {
    return this.execute(folder, args, input, 0);
  }

  /** A diff without context, which overlooks changes of indentation. */
  async diff(before: string, after: string): Promise<string | undefined> {
    const folder = await fs.promises.mkdtemp(path.join(os.tmpdir(), 'crashscene-diff-'));
    try {
      await fs.promises.writeFile(path.join(folder, 'before'), before);
      await fs.promises.writeFile(path.join(folder, 'after'), after);
      const format = [
        '--no-ext-diff',
        '--no-textconv',
        '--no-color',
        '--text',
        '-U0',
        '--inter-hunk-context=0',
      ];
      const args = ['diff', '--no-index', ...format, '--histogram', '--ignore-all-space', 'before', 'after'];
      const output = await this.execute(folder, args, undefined, 1);
      return output && new TextDecoder().decode(output);
    } finally {
      await fs.promises.rm(folder, { recursive: true, force: true });
    }
  }

  private execute(
    cwd: string,
    args: readonly string[],
    input: string | Uint8Array | undefined,
    goodStatus: number,
  ): Promise<Uint8Array | undefined> {
    if (args.some((argument) => argument.includes('\0'))) return Promise.resolve(undefined);
    const inherited = Object.entries(process.env).filter(([name]) => KEPT_VARIABLE.test(name));
    const env = { ...Object.fromEntries(inherited), ...ENVIRONMENT };
    const bounds = { timeout: TIMEOUT_MS, maxBuffer: LIMITS.smallFileBytes };
    return new Promise((resolve) => {
      const child = execFile(
        this.program,
        [...OPTIONS, ...args],
        { cwd, env, encoding: 'buffer', windowsHide: true, ...bounds },
        (error, output) => resolve(!error || error.code === goodStatus ? output : undefined),
      );
      child.stdin?.on('error', () => {}).end(input);
    });
  }
}
