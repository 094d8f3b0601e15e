// Crashes that were downloaded. A file is known by the hash that ends its name, so no service decides a path.
import { joinPath, listFolder } from '../../io/files';
import { shortHash } from '../../io/hash';
import { unlessAborted } from '../../io/pace';
import { PrivateFolder } from '../../io/private-folder';
import type { Field } from '../../model/crash';
import type { CrashContent, DownloadOptions } from '../feed';

const KEPT_BYTES = 4 * 1024 ** 3;
/** Larger attachments, such as videos, would only hold up the crash. */
const LARGEST_ATTACHMENT = 32 * 1024 * 1024;
const MOST_ATTACHMENTS = 32;
const LONGEST_TITLE = 60;

type FileContent = CrashContent & { kind: 'file' };

interface RemoteFile {
  name: string;
  size?: number;
  /** Nothing is requested until it is read. */
  content: AsyncIterable<Uint8Array>;
}

export class Downloads {
  private readonly root: string;
  private readonly folder: PrivateFolder;
  /** A double click asks twice. */
  private readonly running = new Map<string, { path: Promise<string>; signal?: AbortSignal }>();

  constructor(sourceFolder: string) {
    this.root = joinPath(sourceFolder, 'crashes-v1');
    this.folder = new PrivateFolder(this.root, KEPT_BYTES);
  }

  find(crashId: string, extension = 'crash'): FileContent | undefined {
    const ending = nameOf(crashId, extension);
    const kept = listFolder(this.root).find(({ name, kind }) => kind === 'file' && name.endsWith(ending));
    const path = kept && this.folder.find(kept.name);
    return path === undefined ? undefined : contentAt(path);
  }

  /**
   * The first file is the crash. With annotations or attachments it is saved as the form that a crash reporter
   * uploads, which opens as one crash.
   */
  async save(
    crashId: string,
    files: RemoteFile[],
    fields: Field[],
    options: DownloadOptions,
  ): Promise<FileContent> {
    const { name, signal, onProgress } = options;
    for (let other; (other = this.running.get(crashId));) {
      try {
        return contentAt(await unlessAborted(other.path, signal));
      } catch (error) {
        // That someone else has given up is no reason to.
        if (signal?.aborted || !other.signal?.aborted) throw error;
      }
    }
    const path = this.folder
      .write(nameOf(crashId, 'crash', name), contentOf(files, fields, onProgress))
      .finally(() => this.running.delete(crashId));
    this.running.set(crashId, { path, signal });
    return contentAt(await path);
  }

  /** For a crash of which the service gives only its own analysis. */
  async saveJson(crashId: string, json: object, { name }: DownloadOptions): Promise<FileContent> {
    return (
      this.find(crashId, 'json') ??
      contentAt(await this.folder.write(nameOf(crashId, 'json', name), [JSON.stringify(json, null, 1)]))
    );
  }
}

/** Sixty letters of three bytes still fit a name on any file system. */
function nameOf(crashId: string, extension: string, title = ''): string {
  const lead = title
    .replaceAll('::', '.')
    .slice(0, LONGEST_TITLE)
    .replace(/[^\p{L}\p{N}._+-]+/gu, ' ')
    .replace(/^[\s.-]+/, '')
    // Windows takes these for devices, whatever follows a dot.
    .replace(/^(?=(?:con|prn|aux|nul|com\p{N}|lpt\p{N}) *\.)/iu, '_');
  return `${lead.trim()} ${shortHash(crashId)}.${extension}`.trim();
}

function contentOf(
  files: RemoteFile[],
  fields: Field[],
  onProgress: DownloadOptions['onProgress'],
): AsyncIterable<string | Uint8Array> {
  const wanted = files
    .filter(({ size = 0 }, index) => index === 0 || size <= LARGEST_ATTACHMENT)
    .slice(0, 1 + MOST_ATTACHMENTS);
  const leftOut = files
    .filter((file) => !wanted.includes(file))
    .map(({ name }) => ({ name: 'attachment not downloaded', value: name }));
  const total = wanted.reduce((sum, { size = NaN }) => sum + size, 0) || undefined;
  let bytes = 0;
  async function* counting(content: RemoteFile['content']): RemoteFile['content'] {
    for await (const chunk of content) {
      bytes += chunk.length;
      onProgress?.(bytes, total);
      yield chunk;
    }
  }
  const parts = wanted.map((file) => ({ ...file, content: counting(file.content) }));
  const isAlone = fields.length === 0 && files.length === 1;
  return isAlone && parts[0] ? parts[0].content : formOf([...fields, ...leftOut], parts);
}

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
