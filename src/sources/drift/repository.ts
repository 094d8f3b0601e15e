// Questions to one git repository. Text from a crash reaches git only as checked hex, or escaped after `--`.
import { joinPath, parentPath, pathInfo, realPath, relativePath } from '../../io/files';
import type { Git } from '../../io/git';
import type { Commit } from './drift';

const COMMIT_ID = /^[0-9a-f]{7,64}$/i;
const UNCOMMITTED = /^0+$/;
const MOST_VERSIONS = 300;
const BATCH_BLOBS = 32;
const COMMIT_FORMAT = '--format=%H%x1f%an%x1f%at%x1f%s';

export interface FileVersion {
  commit: string;
  /** From the repository's folder, with forward slashes. */
  path: string;
}

export class Repository {
  private constructor(
    private readonly git: Git,
    readonly folder: string,
  ) {}

  /** The innermost one, so that a submodule's files get the submodule's history. */
  static around(git: Git, path: string): Repository | undefined {
    for (let folder = path; ; folder = parentPath(folder)) {
      if (pathInfo(joinPath(folder, '.git'))) return new Repository(git, folder);
      if (parentPath(folder) === folder) return undefined;
    }
  }

  /** The repository that this one may be a submodule of. */
  get outer(): Repository | undefined {
    const isLinked = pathInfo(joinPath(this.folder, '.git'))?.kind === 'file';
    const parent = parentPath(this.folder);
    return isLinked && parent !== this.folder ? Repository.around(this.git, parent) : undefined;
  }

  pathOf(file: string): string {
    return relativePath(this.folder, realPath(file) ?? file).replaceAll('\\', '/');
  }

  fileOf(path: string): string {
    return joinPath(this.folder, path);
  }

  hasFile(path: string): boolean {
    return pathInfo(this.fileOf(path))?.kind === 'file';
  }

  /** The full id of a commit that the repository has. */
  async commitWithId(id: string): Promise<string | undefined> {
    return COMMIT_ID.test(id) ? this.commitNamed(id) : undefined;
  }

  /** For what the user typed: a tag, a branch, `HEAD~3`. */
  async commitNamed(name: string): Promise<string | undefined> {
    if (name.startsWith('-')) return undefined;
    return (await this.text(['rev-parse', '--verify', '--quiet', `${name}^{commit}`])).trim() || undefined;
  }

  /** The id of a path's object, which for a submodule is its commit. Empty where there is none. */
  async objectAt({ commit, path }: FileVersion): Promise<string> {
    return (await this.text(['rev-parse', '--verify', '--quiet', `${commit}:${path}`])).trim();
  }

  /** The newest first. */
  async tags(): Promise<{ name: string; commit: string }[]> {
    const format = '--format=%(refname:strip=2) %(objectname) %(*objectname)';
    const output = await this.text(['for-each-ref', '--sort=-creatordate', format, 'refs/tags']);
    return split(output, '\n').map((row) => {
      const [name = '', own = '', tagged] = row.split(' ');
      return { name, commit: tagged || own };
    });
  }

  /** The commits that led to HEAD, the newest first. */
  async commits(count: number, before?: number): Promise<Commit[]> {
    const bound = before === undefined ? [] : ['--first-parent', `--min-age=${Math.floor(before / 1000)}`];
    return split(await this.text(['log', `-${count}`, COMMIT_FORMAT, ...bound, 'HEAD', '--']), '\n').map(
      commitOf,
    );
  }

  async paths(commit: string): Promise<string[]> {
    return split(await this.text(['ls-tree', '-r', '-z', '--name-only', commit]), '\0');
  }

  content({ commit, path }: FileVersion): Promise<Uint8Array | undefined> {
    return this.git.run(this.folder, ['cat-file', 'blob', `${commit}:${path}`]);
  }

  /** The contents that files of this name have had on any branch, each once, the newest first. */
  async *versionsNamed(name: string): AsyncGenerator<FileVersion & { bytes: Uint8Array }> {
    const pattern = `:(glob,icase)**/${name.replace(/[\\*?[\]]/g, '\\$&')}`;
    // A merge may be the only commit that has a content.
    const format = ['--pretty=format:%H', '--raw', '-m', '--root', '--no-abbrev', '--no-renames', '-z'];
    const output = await this.text([
      'log',
      '--all',
      '--full-history',
      `-${MOST_VERSIONS}`,
      ...format,
      '--',
      pattern,
    ]);
    // Later entries are older, so each content keeps the commit that first had it.
    const versions = new Map<string, FileVersion>();
    let commit = '';
    for (const [, id, blob = '', path = ''] of output.matchAll(
      /(?:([0-9a-f]{40,64})\n)?:\d+ \d+ \w+ (\w+) \w+\0([^\0]*)/g,
    )) {
      commit = id ?? commit;
      if (!UNCOMMITTED.test(blob)) versions.set(`${blob} ${path}`, { commit, path });
    }
    yield* this.contents([...versions]);
  }

  /** The path that a file of `commit` has today. Undefined where it was deleted. */
  async followRenames({ commit, path }: FileVersion): Promise<string | undefined> {
    let current: string | undefined = path;
    // Step by step, since a file that was renamed and then much edited is no longer like its old self.
    for (
      const seen = new Set<string>();
      current !== undefined && !this.hasFile(current) && !seen.has(current);
    ) {
      seen.add(current);
      const filter = ['-1', '--format=%H', '--no-renames', '--diff-filter=D'];
      const removal: string = (
        await this.text(['log', ...filter, `${commit}..HEAD`, '--', literal(current)])
      ).trim();
      current = await this.renamed(current, removal ? [`${removal}^`, removal] : ['HEAD']);
    }
    return current !== undefined && this.hasFile(current) ? current : undefined;
  }

  /** The last commit that touched a line of a committed version, or of `content` in place of today's file. */
  async blame(
    path: string,
    line: number,
    version: { commit: string } | { content: string | Uint8Array },
  ): Promise<Commit | undefined> {
    const args = ['blame', '--porcelain', '--no-textconv', '-w', '-M', `-L${line},${line}`];
    const output =
      'commit' in version
        ? await this.text([...args, version.commit, '--', path])
        : await this.text([...args, '--contents', '-', '--', path], version.content);
    const [id = ''] = output.split(' ', 1);
    if (!COMMIT_ID.test(id) || UNCOMMITTED.test(id)) return undefined;
    const rows = output.split('\n');
    const field = (name: string): string =>
      rows.find((row) => row.startsWith(`${name} `))?.slice(name.length + 1) ?? '';
    return {
      id,
      author: field('author'),
      time: Number(field('author-time')) * 1000,
      subject: field('summary'),
    };
  }

  /** A commit's message and patch. */
  async show(id: string): Promise<string> {
    return COMMIT_ID.test(id)
      ? this.text(['show', '--no-color', '--no-ext-diff', '--no-textconv', '--stat', '--patch', id, '--'])
      : '';
  }

  private async renamed(path: string, range: string[]): Promise<string | undefined> {
    const format = ['--no-ext-diff', '--name-status', '-z', '--find-renames', '--diff-filter=R'];
    const fields = split(await this.text(['diff', ...format, ...range, '--']), '\0');
    const at = fields.findIndex((field, index) => index % 3 === 1 && field === path);
    return at < 0 ? undefined : fields[at + 1];
  }

  /** In batches, since starting git costs more than reading a blob. */
  private async *contents(
    versions: [string, FileVersion][],
  ): AsyncGenerator<FileVersion & { bytes: Uint8Array }> {
    for (let start = 0; start < versions.length; start += BATCH_BLOBS) {
      const batch = versions.slice(start, start + BATCH_BLOBS);
      const input = batch.map(([key]) => `${key.split(' ', 1)[0]}\n`).join('');
      let rest = (await this.git.run(this.folder, ['cat-file', '--batch'], input)) ?? new Uint8Array();
      for (const [, version] of batch) {
        const body = rest.indexOf(0x0a) + 1;
        const size = Number(new TextDecoder().decode(rest.subarray(0, body)).split(' ')[2]);
        // A blob that is missing has no size and no body.
        if (size >= 0) yield { ...version, bytes: rest.subarray(body, body + size) };
        rest = rest.subarray(size >= 0 ? body + size + 1 : body);
      }
    }
  }

  /** Empty where git fails. */
  private async text(args: string[], input?: string | Uint8Array): Promise<string> {
    return new TextDecoder().decode(await this.git.run(this.folder, args, input));
  }
}

const literal = (path: string): string => `:(literal)${path}`;
const split = (output: string, separator: string): string[] => output.split(separator).filter(Boolean);

function commitOf(row: string): Commit {
  const [id = '', author = '', time, subject = ''] = row.split('\x1f');
  return { id, author, time: Number(time) * 1000, subject };
}
