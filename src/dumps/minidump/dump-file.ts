// A minidump's container: the header, the stream directory, and the lists and strings that streams share.
import { ByteReader } from '../../io/byte-reader';
import { availableLength, hasMagic, readExactly, sliceSource, type ByteSource } from '../../io/byte-source';
import { FormatError, InputError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import type { RawStream } from '../../model/capture';
import { hex } from '../../model/hex';
import { STREAM_NAMES, STREAM_TYPES, type StreamName } from './stream-types';

const HEADER_BYTES = 32;
const DIRECTORY_ENTRY_BYTES = 12;

const WARNINGS_SHOWN = 12;
const UTF16 = new TextDecoder('utf-16le');

/** `MINIDUMP_LOCATION_DESCRIPTOR`. */
export interface Location {
  size: number;
  offset: number;
}

export function readLocation(reader: ByteReader): Location {
  return { size: reader.u32(), offset: reader.u32() };
}

/** UTF-16 up to the first NUL. */
export function decodeUtf16(bytes: Uint8Array): string {
  return UTF16.decode(bytes).split('\0', 1)[0] ?? '';
}

export class DumpFile {
  readonly streams: RawStream[] = [];
  /** Seconds since 1970; zero where the writer left it out. */
  readonly timestamp: number;
  readonly warnings = new Set<string>();
  /** Records can all point at one large string, so what they make us read is bounded as a whole. */
  private referencedBytesLeft: number;
  /** The same for streams, which can all have one content. */
  private streamBytesLeft: number;

  constructor(readonly source: ByteSource) {
    const head = source.read(0, HEADER_BYTES);
    if (!hasMagic(head, 'MDMP')) throw new InputError(source.name, 'wrong-kind', 'it is not a minidump');
    if (head.length < HEADER_BYTES)
      throw this.damaged(`it ends inside its header, after ${head.length} bytes`);
    const header = new ByteReader(head, 'the header', 8);
    const [streamCount, directoryOffset] = [header.u32(), header.u32()];
    this.timestamp = header.skip(4).u32();
    this.referencedBytesLeft = Math.min(LIMITS.smallFileBytes, LIMITS.stringBytes + source.size * 2);
    this.streamBytesLeft = 4 * this.referencedBytesLeft;
    this.readDirectory(directoryOffset, streamCount);
  }

  has(name: StreamName): boolean {
    return this.streamsNamed(name).length > 0;
  }

  streamsNamed(name: StreamName): RawStream[] {
    return this.streams.filter((stream) => stream.type === STREAM_TYPES[name] && stream.size > 0);
  }

  /** The first stream of that name that can be parsed. One that cannot costs a warning and nothing else. */
  read<Result>(name: StreamName, parse: (stream: ByteReader) => Result): Result | undefined {
    for (const stream of this.streamsNamed(name)) {
      const result = this.parse(stream, parse);
      if (result !== undefined) return result;
    }
    return undefined;
  }

  parse<Result>(stream: RawStream, parse: (stream: ByteReader) => Result): Result | undefined {
    try {
      const bytes = stream.read(0, Math.min(LIMITS.smallFileBytes, this.streamBytesLeft));
      this.streamBytesLeft -= bytes.length;
      return parse(new ByteReader(bytes, 'it'));
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      if (stream.damage === undefined) this.reportDamage(stream, error.message);
      return undefined;
    }
  }

  /** Reads something that a stream points at, and carries on without it if it is damaged. */
  attempt<Result>(what: string, read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      this.warnings.add(`Some ${what} are damaged or missing from the file.`);
      return undefined;
    }
  }

  /** The entries of a stream that begins with a 32-bit count. */
  list(stream: ByteReader, entryBytes: number, what: string): ByteReader[] {
    const count = stream.u32();
    // Writers that align entries to 8 bytes leave 4 bytes of padding after the count.
    if (stream.remaining === count * entryBytes + 4) stream.skip(4);
    return this.entries(stream, count, entryBytes, what);
  }

  /** As many of `count` entries as `reader` holds. */
  entries(reader: ByteReader, count: number, entryBytes: number, what: string): ByteReader[] {
    if (entryBytes === 0 && count > 0) throw new FormatError('its entries have no size');
    const present = count > 0 ? Math.min(count, Math.floor(reader.remaining / entryBytes)) : 0;
    if (present < count) this.warnings.add(`The dump lists ${count} ${what} but holds only ${present}.`);
    if (present > LIMITS.dumpEntries)
      this.warnings.add(
        `The dump has ${present} ${what}; those past the limit of ${LIMITS.dumpEntries} were not read.`,
      );
    return Array.from({ length: Math.min(present, LIMITS.dumpEntries) }, () =>
      reader.take(entryBytes, 'an entry'),
    );
  }

  at({ offset, size }: Location): ByteReader {
    if (size > Math.min(LIMITS.stringBytes, this.referencedBytesLeft)) {
      throw new FormatError(`a record at offset ${offset} claims ${size} bytes`);
    }
    const bytes = readExactly(this.source, offset, size, 'a record');
    this.referencedBytesLeft -= size;
    return new ByteReader(bytes, 'a record');
  }

  /** Bytes after a 32-bit length. */
  counted(offset: number): ByteReader {
    if (offset < HEADER_BYTES) throw new FormatError('a string points into the header');
    return this.at({ offset: offset + 4, size: this.at({ offset, size: 4 }).u32() });
  }

  /** `MINIDUMP_STRING`. */
  string(offset: number): string {
    return decodeUtf16(this.counted(offset).data);
  }

  /** A wrecked directory gives a warning for each entry, which nobody would read. */
  summarizeWarnings(): string[] {
    const further = this.warnings.size - WARNINGS_SHOWN;
    if (further <= 1) return [...this.warnings];
    return [...[...this.warnings].slice(0, WARNINGS_SHOWN), `${further} more parts of the dump are damaged.`];
  }

  private readDirectory(offset: number, count: number): void {
    const length = Math.min(count, LIMITS.dumpEntries + 1) * DIRECTORY_ENTRY_BYTES;
    const directory = new ByteReader(this.source.read(offset, offset < 16 ? 0 : length), 'the directory');
    for (const entry of this.entries(directory, count, DIRECTORY_ENTRY_BYTES, 'streams')) {
      const type = entry.u32();
      if (type !== 0) this.addStream(type, readLocation(entry));
    }
    if (this.streams.length > 0) return;
    throw this.damaged(
      count > 0 && directory.data.length < DIRECTORY_ENTRY_BYTES
        ? 'its list of streams lies outside the file'
        : 'it holds no streams, so its writer did not finish',
    );
  }

  private addStream(type: number, { offset, size }: Location): void {
    const content = sliceSource(this.source, offset, size);
    const read = (start: number, length: number): Uint8Array => content.read(start, length);
    const stream: RawStream = { type, name: STREAM_NAMES.get(type), offset, size, read };
    this.streams.push(stream);
    const present = availableLength(this.source.size, offset, size);
    if (present < size) this.reportDamage(stream, `the file holds only ${present} of its ${size} bytes`);
  }

  private reportDamage(stream: RawStream, damage: string): void {
    stream.damage = damage;
    this.warnings.add(`The ${stream.name ?? hex(stream.type, 8)} stream is damaged: ${damage}.`);
  }

  private damaged(reason: string): InputError {
    return new InputError(this.source.name, 'damaged', `it is a damaged minidump: ${reason}`);
  }
}
