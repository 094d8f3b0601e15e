// The multi-stream file that holds a PDB: numbered streams, each scattered over pages.
import { pagedSource } from '../../io/paged-source';
import { ByteReader } from '../../io/byte-reader';
import { availableLength, hasMagic, readExactly, type ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';

export const MSF_MAGIC = 'Microsoft C/C++ MSF 7.00\r\n\x1aDS\0\0\0';
const HEADER_BYTES = 52;
const NIL_STREAM = 0xffff_ffff;
/** Lookups jump about, and seldom want the rest of a page. */
const CACHED_PAGE_BYTES = 1024;
const SMALLEST_PAGE = 512;
const LARGEST_PAGE = 65536;

export class MsfFile {
  private readonly pageSize: number;
  private readonly directory: ByteSource;
  private readonly sizes: Uint32Array;
  /** Where each stream's list of pages starts in the directory. */
  private readonly pageLists: Float64Array;
  private readonly file: ByteSource;

  constructor(source: ByteSource) {
    this.file = pagedSource(source, CACHED_PAGE_BYTES);
    const header = ByteReader.at(source, 0, HEADER_BYTES, 'the PDB header');
    if (!hasMagic(header.data, MSF_MAGIC)) {
      throw new FormatError('it is in the PDB 2.0 format of Visual C++ 6, which is not supported');
    }
    const pageSize = header.seek(MSF_MAGIC.length).u32();
    if (pageSize < SMALLEST_PAGE || pageSize > LARGEST_PAGE || pageSize & (pageSize - 1)) {
      throw new FormatError(`its page size of ${pageSize} bytes is impossible`);
    }
    this.pageSize = pageSize;
    const directoryBytes = header.skip(8).u32();
    // The header lists the pages of a list of the directory's pages.
    const directoryPages = this.paged(this.file, HEADER_BYTES, this.pageListBytes(directoryBytes));
    this.directory = pagedSource(this.paged(directoryPages, 0, directoryBytes));

    const count = ByteReader.at(this.directory, 0, 4, 'the stream directory').u32();
    const sizes = ByteReader.at(this.directory, 4, count * 4, 'the stream directory');
    this.sizes = new Uint32Array(count);
    this.pageLists = new Float64Array(count);
    for (let index = 0, at = 4 + count * 4; index < count; index++) {
      const recorded = sizes.u32();
      const size = recorded === NIL_STREAM ? 0 : recorded;
      this.sizes[index] = size;
      this.pageLists[index] = at;
      at += this.pageListBytes(size);
    }
  }

  /** A stream that does not exist is empty. */
  stream(index: number | undefined): ByteSource {
    const known = index ?? this.sizes.length;
    return this.paged(this.directory, this.pageLists[known] ?? 0, this.sizes[known] ?? 0);
  }

  private pageListBytes(size: number): number {
    return Math.ceil(size / this.pageSize) * 4;
  }

  /** The `size` bytes whose page numbers are listed in `list` from `listAt` on. */
  private paged(list: ByteSource, listAt: number, size: number): ByteSource {
    const { file, pageSize } = this;
    if (size > file.size)
      throw new FormatError(`it is cut off: a stream of ${size} bytes cannot lie in ${file.size}`);
    /** Gives `take` each run of adjacent pages that holds a part of the range. */
    const forEachRun = (
      offset: number,
      length: number,
      take: (at: number, size: number, done: number) => void,
    ): void => {
      const first = Math.floor(offset / pageSize);
      const pageCount = Math.ceil((offset + length) / pageSize) - first;
      const pages = ByteReader.at(list, listAt + first * 4, pageCount * 4, 'the stream directory');
      for (let done = 0, skipped = offset % pageSize; done < length; skipped = 0) {
        const start = pages.u32();
        let end = start + 1;
        while (pages.remaining > 0 && pages.u32() === end) end++;
        const runBytes = Math.min(length - done, (end - start) * pageSize - skipped);
        pages.position -= 4;
        take(start * pageSize + skipped, runBytes, done);
        done += runBytes;
      }
    };
    const fill = (target: Uint8Array, at: number): void => {
      if (file.readInto?.(target, at) !== target.length)
        target.set(readExactly(file, at, target.length, 'the file'));
    };
    return {
      name: file.name,
      size,
      read(offset, wanted) {
        const length = availableLength(size, offset, wanted);
        let bytes: Uint8Array | undefined;
        if (length === 0) return new Uint8Array();
        forEachRun(offset, length, (at, runBytes, done) => {
          if (runBytes === length) bytes = readExactly(file, at, length, 'the file');
          else fill((bytes ??= new Uint8Array(length)).subarray(done, done + runBytes), at);
        });
        return bytes ?? new Uint8Array();
      },
      readInto(target, offset) {
        const length = availableLength(size, offset, target.length);
        if (length > 0)
          forEachRun(offset, length, (at, runBytes, done) =>
            fill(target.subarray(done, done + runBytes), at),
          );
        return length;
      },
    };
  }
}
