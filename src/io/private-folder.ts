// A folder of bounded size that only its owner can read, for what was downloaded and may hold secrets.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { basename, join } from 'node:path';
import type { Readable } from 'node:stream';
import { fileError } from './file-source';
import { listFolder, pathInfo, removeIfPossible, renameOver } from './files';
import { shortHash } from './hash';
import { checkSeal, contentOf, writeSeal } from './seal';

/** Every `name` must be a plain file name that the caller made up. */
export class PrivateFolder {
  /** Bytes that may be written before the folder is measured again. */
  private headroom = 0;

  constructor(
    private readonly root: string,
    private readonly maxBytes: number,
  ) {}

  /** The path of a file that is there, and has not been cut off or changed since it was written. */
  find(name: string): string | undefined {
    const path = join(this.root, name);
    // Earlier versions made no seals, and what they kept may be the only copy while offline.
    return pathInfo(path)?.kind === 'file' && checkSeal(this.sealOf(path), path) !== 'broken'
      ? path
      : undefined;
  }

  /** Undefined for a file that is missing or damaged. */
  async readJson(name: string): Promise<unknown> {
    const path = this.find(name);
    try {
      return path && JSON.parse(await fs.promises.readFile(path, 'utf8'));
    } catch {
      return undefined;
    }
  }

  /** The file appears whole or not at all. An error of `content` is passed on as it is. Returns the path. */
  async write(name: string, content: AsyncIterable<Uint8Array | string> | Iterable<string>): Promise<string> {
    const [path, temporary] = [join(this.root, name), join(this.root, `${randomUUID()}.tmp`)];
    const failed = (error: unknown): never => {
      throw fileError(path, error);
    };
    await fs.promises.mkdir(this.root, { recursive: true, mode: 0o700 }).catch(failed);
    const file = await fs.promises.open(temporary, 'wx', 0o600).catch(failed);
    try {
      for await (const chunk of content) await file.writeFile(chunk).catch(failed);
      this.headroom -= (await file.stat()).size;
      await file.close();
      this.replace(temporary, path);
    } finally {
      await file.close();
      removeIfPossible(temporary);
    }
    if (this.headroom < 0) this.trim(path);
    return path;
  }

  private replace(temporary: string, path: string): void {
    const content = contentOf(temporary);
    // The old seal would condemn the new file, should the process end between the two steps.
    removeIfPossible(this.sealOf(path));
    try {
      renameOver(temporary, path);
    } catch (error) {
      throw fileError(path, error);
    }
    writeSeal(this.sealOf(path), path, content);
  }

  private sealOf(path: string): string {
    return join(`${this.root}-seals`, shortHash(basename(path)));
  }

  private trim(newest: string): void {
    const files = listFolder(this.root)
      .map(({ name }) => join(this.root, name))
      .map((path) => ({ path, size: 0, modified: 0, ...pathInfo(path) }))
      .sort((a, b) => a.modified - b.modified);
    let total = files.reduce((sum, { size }) => sum + size, 0);
    for (const { path, size } of files) {
      if (total <= this.maxBytes) break;
      if (path !== newest) for (const each of [path, this.sealOf(path)]) removeIfPossible(each);
      total -= size;
    }
    this.headroom = this.maxBytes - total;
  }
}

/** The body of an upload. */
export function streamOfFile(path: string): Readable {
  return fs.createReadStream(path);
}
