import { createHash, randomUUID } from 'node:crypto';
import { existsSync, writeFileSync } from 'node:fs';
import fs from 'node:fs/promises';
import { join } from 'node:path';
import { gather } from '../gather';

/** The OS takes this much into its cache faster than another thread could be woken. */
const SMALL_FILE_BYTES = 1024 * 1024;
const HEAD_BYTES = 64;

export interface StagedFile {
  path: string;
  size: number;
  sha256: string;
  /** The first bytes, which tell its kind. */
  head: Uint8Array;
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
      await Promise.allSettled(staging.paths.filter(existsSync).map((path) => fs.unlink(path)));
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
    const file = { path, size: 0, head: Buffer.alloc(0) };
    const note = (chunk: Uint8Array): Uint8Array => {
      if (file.size < HEAD_BYTES)
        file.head = Buffer.concat([file.head, chunk.subarray(0, HEAD_BYTES - file.size)]);
      hash.update(chunk);
      file.size += chunk.length;
      return chunk;
    };
    const content = await gather(chunks, SMALL_FILE_BYTES);
    if ('whole' in content) writeFileSync(path, note(content.whole), { flag: 'wx', mode: 0o600 });
    else {
      const handle = await fs.open(path, 'wx', 0o600);
      try {
        // Unlike `write`, this goes on after a short write, and so meets the error behind it.
        for await (const chunk of content.stream) await handle.writeFile(note(chunk));
      } finally {
        await handle.close();
      }
    }
    return { ...file, sha256: hash.digest('hex') };
  }
}
