import { createReadStream } from 'node:fs';
import fs from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { listFolder, renameOver } from '../../io/files';
import { Batcher } from './batcher';
import { hourPrefix, newFileId, type FileStore } from './file-store';
import { flushFile, flushFolder } from './flush';
import type { StagedFile } from './staging';

export class FolderStore implements FileStore {
  private readyFolder?: string;
  private readonly folderSyncs = new Batcher(async (folders: string[]) => {
    await Promise.all([...new Set(folders)].map(flushFolder));
  });

  constructor(private readonly root: string) {}

  async put({ path }: StagedFile): Promise<string> {
    const id = newFileId();
    const target = join(this.root, id);
    await this.prepare(dirname(target));
    renameOver(path, target);
    // Until both are done no row names the file, so their order does not matter.
    await Promise.all([flushFile(target), this.folderSyncs.add(dirname(target))]);
    return id;
  }

  read(id: string): AsyncIterable<Uint8Array> {
    return createReadStream(join(this.root, id), { highWaterMark: 256 * 1024 });
  }

  async copyTo(id: string, path: string): Promise<void> {
    const source = join(this.root, id);
    await fs.link(source, path).catch(() => fs.copyFile(source, path));
  }

  localPath(id: string): string {
    return join(this.root, id);
  }

  async remove(ids: string[]): Promise<void> {
    // On Windows a virus scanner or a backup holds a file for a moment. Only a recursive removal tries again.
    const options = { force: true, recursive: true, maxRetries: 5 };
    await Promise.all(ids.map((id) => fs.rm(join(this.root, id), options)));
  }

  idsOfHour(time: number): Promise<string[]> {
    const prefix = hourPrefix(time);
    return Promise.resolve(listFolder(join(this.root, prefix)).map(({ name }) => prefix + name));
  }

  /** A new folder is itself only an entry in its parent. */
  private async prepare(folder: string): Promise<void> {
    if (folder === this.readyFolder) return;
    await fs.mkdir(folder, { recursive: true, mode: 0o700 });
    await Promise.all([dirname(folder), this.root, dirname(this.root)].map(flushFolder));
    this.readyFolder = folder;
  }
}
