import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import { join } from 'node:path';

export interface StagedFile {
  path: string;
  size: number;
  sha256: string;
}

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** The temporary files of one request or job. Their names are random. */
export class Staging {
  private readonly paths: string[] = [];

  private constructor(private readonly folder: string) {}

  /** Removes all that `work` left behind. */
  static async during<Result>(folder: string, work: (staging: Staging) => Promise<Result>): Promise<Result> {
    const staging = new Staging(folder);
    try {
      return await work(staging);
    } finally {
      await Promise.allSettled(staging.paths.map((path) => fs.unlink(path)));
    }
  }

  newPath(): string {
    const path = join(this.folder, randomUUID());
    this.paths.push(path);
    return path;
  }

  async write(chunks: Chunks): Promise<StagedFile> {
    const path = this.newPath();
    const hash = createHash('sha256');
    const file = await fs.open(path, 'wx', 0o600);
    let size = 0;
    try {
      for await (const chunk of chunks) {
        // Unlike `write`, this goes on after a short write, and so meets the error behind it.
        await file.writeFile(chunk);
        hash.update(chunk);
        size += chunk.length;
      }
    } finally {
      await file.close();
    }
    return { path, size, sha256: hash.digest('hex') };
  }
}
