import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { scratchFolder } from './scratch';

type Files = Record<string, string | Uint8Array | null>;

/** A real repository in a scratch folder, untouched by the user's own git configuration. */
export class TestRepository {
  constructor(readonly folder = scratchFolder()) {
    this.git(['init', '--quiet', '--initial-branch=main']);
  }

  git(args: string[], env: Record<string, string> = {}) {
    const person = { GIT_AUTHOR_NAME: 'Test Author', GIT_AUTHOR_EMAIL: 'author@example.com' };
    const committer = { GIT_COMMITTER_NAME: 'Test Author', GIT_COMMITTER_EMAIL: 'author@example.com' };
    const isolated = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: '1', ...person, ...committer, ...env };
    return execFileSync('git', args, {
      cwd: this.folder,
      env: isolated,
      encoding: 'utf8',
      stdio: 'pipe',
    }).trim();
  }

  file = (name: string) => path.join(this.folder, name);

  /** Null removes a file. */
  write(files: Files) {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.file(name)), { recursive: true });
      if (content === null) fs.rmSync(this.file(name));
      else fs.writeFileSync(this.file(name), content);
    }
  }

  /** Returns the commit's id. */
  commit(subject: string, files: Files, { date, tag }: { date?: string; tag?: string } = {}) {
    this.write(files);
    this.git(['--literal-pathspecs', 'add', '--all', '--', ...Object.keys(files)]);
    this.git(
      ['commit', '--quiet', '--message', subject],
      date ? { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date } : {},
    );
    if (tag) this.git(['tag', '--annotate', '--message', tag, tag]);
    return this.git(['rev-parse', 'HEAD']);
  }
}
