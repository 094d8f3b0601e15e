// Crashes that were downloaded. A file's name is a hash, so nothing that a service sends decides a path.
import { joinPath } from '../../io/files';
import { shortHash } from '../../io/hash';
import { PrivateFolder } from '../../io/private-folder';
import type { Field } from '../../model/crash';
import type { CrashContent } from '../feed';

const KEPT_BYTES = 4 * 1024 ** 3;
/** Larger attachments, such as videos, would only hold up the crash. */
const LARGEST_ATTACHMENT = 32 * 1024 * 1024;
const MOST_ATTACHMENTS = 32;

export type FileContent = CrashContent & { kind: 'file' };

export interface RemoteFile {
  name: string;
  size?: number;
  /** Nothing is requested until it is read. */
  content: AsyncIterable<Uint8Array>;
}

export class Downloads {
  private readonly folder: PrivateFolder;
  /** A double click asks twice. */
  private readonly running = new Map<string, Promise<string>>();

  constructor(sourceFolder: string) {
    this.folder = new PrivateFolder(joinPath(sourceFolder, 'crashes-v1'), KEPT_BYTES);
  }

  find(crashId: string): FileContent | undefined {
    const path = this.folder.find(nameOf(crashId, 'crash'));
    return path === undefined ? undefined : contentAt(path);
  }

  /** With annotations or attachments it is saved as the form that a crash reporter uploads, which opens as one crash. */
  async save(
    crashId: string,
    crash: RemoteFile,
    fields: Field[],
    others: RemoteFile[] = [],
  ): Promise<FileContent> {
    const attachments = others
      .filter(({ size = 0 }) => size <= LARGEST_ATTACHMENT)
      .slice(0, MOST_ATTACHMENTS);
    const leftOut = others
      .filter((file) => !attachments.includes(file))
      .map(({ name }) => ({ name: 'attachment not downloaded', value: name }));
    const isAlone = fields.length + others.length === 0;
    const content = isAlone ? crash.content : formOf([...fields, ...leftOut], [crash, ...attachments]);
    const writing = this.running.get(crashId) ?? this.folder.write(nameOf(crashId, 'crash'), content);
    this.running.set(crashId, writing);
    return contentAt(await writing.finally(() => this.running.delete(crashId)));
  }

  /** For a crash of which the service gives only its own analysis. */
  async saveJson(crashId: string, json: object): Promise<FileContent> {
    const name = nameOf(crashId, 'json');
    return contentAt(
      this.folder.find(name) ?? (await this.folder.write(name, [JSON.stringify(json, null, 1)])),
    );
  }
}

const nameOf = (crashId: string, extension: string): string => `${shortHash(crashId)}.${extension}`;
const contentAt = (path: string): FileContent => ({ kind: 'file', path, index: 0 });

async function* formOf(fields: Field[], files: RemoteFile[]): AsyncGenerator<string | Uint8Array> {
  const boundary = `--${crypto.randomUUID()}`;
  const quoted = (name: string): string => `"${name.slice(0, 200).replace(/["\r\n]/g, ' ') || ' '}"`;
  const start = `${boundary}\r\nContent-Disposition: form-data; name=`;
  for (const { name, value } of fields) yield `${start}${quoted(name)}\r\n\r\n${value}\r\n`;
  for (const { name, content } of files) {
    yield `${start}"file"; filename=${quoted(name.replace(/[\\/]/g, '_'))}\r\n\r\n`;
    yield* content;
    yield '\r\n';
  }
  yield `${boundary}--\r\n`;
}
