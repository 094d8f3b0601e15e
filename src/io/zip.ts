// Lists a zip archive. Nothing is unpacked until it is opened, and never under its own name.
import yauzl from 'yauzl';
import { checkEntryCount, HEAD_BYTES, safeEntryPath, type BundleFile } from './bundle-file';
import { hasMagic, sliceSource, type ByteSource } from './byte-source';
import { crc32Of } from './crc32';
import { InputError, messageOf } from './errors';
import { runPaced } from './pace';
import { borrowed, type OpenedSource } from './spool';
import { decodeText } from './text';
import { peekInflated, unpack, type Packing, type UnpackOptions } from './unpack';

const STORED = 0;
const PACKINGS: Partial<Record<number, Packing>> = { 8: 'deflate', 93: 'zstd' };
const OTHER_METHODS: Partial<Record<number, string>> = {
  9: 'Deflate64',
  12: 'bzip2',
  14: 'LZMA',
  95: 'xz',
  98: 'PPMd',
};
const FLAG_ENCRYPTED = 1;
const FLAG_UTF8 = 0x800;
const UNICODE_PATH_FIELD = 0x7075;
const UNIX_LINK = 0xa;

export function isZip(head: Uint8Array): boolean {
  return hasMagic(head, 'PK\x03\x04') || hasMagic(head, 'PK\x05\x06');
}

export async function listZip(source: ByteSource): Promise<BundleFile[]> {
  const files: BundleFile[] = [];
  try {
    // yauzl's own checks would refuse the whole archive for one odd name or size.
    const options = { autoClose: false, decodeStrings: false, validateEntrySizes: false };
    const zip = await yauzl.fromRandomAccessReaderPromise(new SourceReader(source), source.size, options);
    checkEntryCount(source.name, zip.entryCount);
    let packedBytes = 0;
    for await (const entry of zip.eachEntry()) {
      packedBytes += entry.compressedSize;
      if (packedBytes > source.size) throw new Error('its entries claim more bytes than it has');
      const name = nameOf(entry);
      const isFile = !/[\\/]$/.test(name) && entry.externalFileAttributes >>> 28 !== UNIX_LINK;
      if (isFile) files.push(new ZipEntry(source, zip, entry, safeEntryPath(name)));
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = messageOf(error).includes('End of central directory')
      ? 'its end is missing'
      : messageOf(error);
    throw new InputError(source.name, 'damaged', `it is a damaged zip archive: ${cause}`);
  }
  return files;
}

/** Most tools write names in UTF-8 or their system's code page, and do not say so. */
function nameOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: yauzl.Entry): string {
  const isMarked =
    generalPurposeBitFlag & FLAG_UTF8 || extraFields.some(({ id }) => id === UNICODE_PATH_FIELD);
  return isMarked
    ? yauzl.getFileNameLowLevel(generalPurposeBitFlag, fileNameRaw, extraFields, false)
    : decodeText(fileNameRaw);
}

class ZipEntry implements BundleFile {
  readonly size: number;
  private readonly name: string;

  constructor(
    private readonly archive: ByteSource,
    private readonly zip: yauzl.ZipFile,
    private readonly entry: yauzl.Entry,
    readonly path: string,
  ) {
    this.size = entry.uncompressedSize;
    this.name = `${archive.name}/${path}`;
  }

  async head(): Promise<Uint8Array> {
    const packed = await this.packed().catch(() => undefined);
    if (!packed) return new Uint8Array();
    if (this.entry.compressionMethod === STORED) return packed.read(0, HEAD_BYTES);
    return peekInflated(packed, 'deflate').subarray(0, HEAD_BYTES);
  }

  async open(options: UnpackOptions = {}): Promise<OpenedSource> {
    const packed = await this.packed();
    const method = this.entry.compressionMethod;
    const packing = PACKINGS[method];
    if (!packing && method !== STORED) {
      const reason = `it is compressed with ${OTHER_METHODS[method] ?? `method ${method}`}: unpack the archive first`;
      throw new InputError(this.name, 'unreadable', reason);
    }
    const opened = packing ? await unpack(packed, packing, options) : packed;
    try {
      const isIntact = (await runPaced(crc32Of(opened), options.signal)) === this.entry.crc32;
      if (!isIntact)
        opened.damage ??= `${this.path} does not match its checksum in the archive, so parts of it are wrong.`;
      return opened;
    } catch (error) {
      opened.close();
      throw error;
    }
  }

  private async packed(): Promise<OpenedSource> {
    if (this.entry.generalPurposeBitFlag & FLAG_ENCRYPTED) {
      throw new InputError(
        this.name,
        'unreadable',
        'it is protected by a password: unpack the archive first',
      );
    }
    try {
      const { fileDataStart } = await this.zip.readLocalFileHeaderPromise(this.entry, { minimal: true });
      return borrowed(sliceSource(this.archive, fileDataStart, this.entry.compressedSize), this.name);
    } catch (error) {
      throw new InputError(this.name, 'damaged', `its entry in the archive is damaged: ${messageOf(error)}`);
    }
  }
}

class SourceReader extends yauzl.RandomAccessReader {
  constructor(private readonly source: ByteSource) {
    super();
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null, count?: number) => void,
  ): void {
    try {
      const bytes = this.source.read(position, length);
      buffer.set(bytes, offset);
      queueMicrotask(() => done(null, bytes.length));
    } catch (error) {
      queueMicrotask(() => done(error as Error));
    }
  }
}
