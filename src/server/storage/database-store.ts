// Files in PostgreSQL itself, so that servers share them without sharing a disk.
import { createReadStream, readFileSync } from 'node:fs';
import fs from 'node:fs/promises';
import type { Queries } from './database';
import { endOfPrefix, hourPrefix, newFileId, type FileStore } from './file-store';
import type { StagedFile } from './staging';

const CHUNK_BYTES = 1024 * 1024;

export class DatabaseStore implements FileStore {
  constructor(private readonly queries: Queries) {}

  async put({ path, size }: StagedFile): Promise<string> {
    const id = newFileId();
    const chunks =
      size <= CHUNK_BYTES
        ? [readFileSync(path)]
        : (createReadStream(path, { highWaterMark: CHUNK_BYTES }) as AsyncIterable<Uint8Array>);
    let position = 0;
    for await (const bytes of chunks) {
      await this.queries
        .insertInto('file_chunks')
        .values({ file_id: id, position: position++, bytes })
        .execute();
    }
    return id;
  }

  async *read(id: string): AsyncGenerator<Uint8Array> {
    const chunks = this.queries.selectFrom('file_chunks').where('file_id', '=', id);
    const first = await chunks
      .select(['bytes', chunks.select((eb) => eb.fn.countAll<number>().as('count')).as('count')])
      .where('position', '=', 0)
      .executeTakeFirst();
    if (!first) throw Object.assign(new Error(`the file ${id} is gone`), { code: 'ENOENT' });
    yield first.bytes;
    for (let position = 1; position < (first.count ?? 0); position++) {
      yield (await chunks.select('bytes').where('position', '=', position).executeTakeFirstOrThrow()).bytes;
    }
  }

  copyTo(id: string, path: string): Promise<void> {
    return fs.writeFile(path, this.read(id), { flag: 'wx', mode: 0o600 });
  }

  async remove(ids: string[]): Promise<void> {
    if (ids.length > 0) await this.queries.deleteFrom('file_chunks').where('file_id', 'in', ids).execute();
  }

  async idsOfHour(time: number): Promise<string[]> {
    const prefix = hourPrefix(time);
    const rows = await this.queries
      .selectFrom('file_chunks')
      .select('file_id')
      .distinct()
      .where('file_id', '>', prefix)
      .where('file_id', '<', endOfPrefix(prefix))
      .execute();
    return rows.map((row) => row.file_id);
  }
}
