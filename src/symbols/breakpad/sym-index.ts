// One pass over a .sym file that notes where each record starts, and parses nothing but its address and size.
import { hasMagic, type ByteSource } from '../../io/byte-source';
import type { IndexCache } from '../../io/index-cache';
import { LIMITS } from '../../io/limits';
import { COLUMNS_PER_INDEX, RecordIndex, RecordIndexBuilder } from './record-index';
import { endOfWholeLines, isLineEnd, overlongLine } from './sym-text';

const KINDS = ['functions', 'publics', 'files', 'origins', 'cfi', 'frameData', 'fpo'] as const;
type Kind = (typeof KINDS)[number];
export type SymIndex = Record<Kind, RecordIndex>;

const CACHE_KEY = 'sym-index-1';
/** Smaller files are indexed faster than a cache entry is read. */
const CACHED_FROM_BYTES = 1024 * 1024;
const SPACE = 0x20;
const TAB = 0x09;

export function indexSymFile(text: ByteSource, cache: IndexCache, stamp: string | undefined): SymIndex {
  const build = (): Float64Array[] => new Indexer().run(text);
  const columns =
    stamp && text.size >= CACHED_FROM_BYTES ? cache.columns(`${CACHE_KEY}|${stamp}`, build) : build();
  return byKind(
    (_, at) => new RecordIndex(columns.slice(at * COLUMNS_PER_INDEX, (at + 1) * COLUMNS_PER_INDEX)),
  );
}

function byKind<Value>(make: (kind: Kind, index: number) => Value): Record<Kind, Value> {
  return Object.fromEntries(KINDS.map((kind, index) => [kind, make(kind, index)])) as Record<Kind, Value>;
}

class Indexer {
  private readonly builders = byKind(() => new RecordIndexBuilder());
  private bytes: Uint8Array = new Uint8Array();
  private cursor = 0;

  run(text: ByteSource): Float64Array[] {
    for (let offset = 0; offset < text.size;) {
      this.bytes = text.read(offset, LIMITS.lineLength);
      const isLast = this.bytes.length < LIMITS.lineLength;
      const end = isLast ? this.bytes.length : endOfWholeLines(this.bytes);
      if (end === 0 && !isLast) throw overlongLine(offset);
      this.indexChunk(offset, end);
      offset = isLast ? text.size : offset + end;
    }
    return KINDS.flatMap((kind) => this.builders[kind].columns());
  }

  private indexChunk(chunkOffset: number, end: number): void {
    const { bytes } = this;
    for (let at = 0; at < end; at++) {
      const first = bytes[at] ?? 0;
      // Most lines are line records, which start with a digit or a small letter.
      if (first >= 0x46 && first <= 0x53) this.indexRecord(at, chunkOffset + at);
      while (at < end && !isLineEnd(bytes[at])) at++;
    }
  }

  private indexRecord(start: number, offset: number): void {
    const { builders } = this;
    this.cursor = start;
    if (this.word('STACK')) {
      if (this.word('CFI')) {
        if (this.word('INIT')) this.addRange(builders.cfi, offset);
      } else if (this.word('WIN')) {
        if (this.word('4')) this.addRange(builders.frameData, offset);
        else if (this.word('0')) this.addRange(builders.fpo, offset);
      }
    } else if (this.word('FUNC')) {
      this.word('m');
      this.addRange(builders.functions, offset);
    } else if (this.word('PUBLIC')) {
      this.word('m');
      this.addKey(builders.publics, 16, offset);
    } else if (this.word('FILE')) {
      this.addKey(builders.files, 10, offset);
    } else if (this.word('INLINE_ORIGIN')) {
      this.addKey(builders.origins, 10, offset);
    }
  }

  private addRange(builder: RecordIndexBuilder, offset: number): void {
    const address = this.number(16);
    const size = this.number(16);
    if (address >= 0 && size > 0) builder.add(address, size, offset);
  }

  private addKey(builder: RecordIndexBuilder, radix: number, offset: number): void {
    const key = this.number(radix);
    if (key >= 0) builder.add(key, 0, offset);
  }

  /** Steps over `word` and the blanks after it, if that is what comes next. */
  private word(word: string): boolean {
    return hasMagic(this.bytes, word, this.cursor) && this.skipBlanks(this.cursor + word.length);
  }

  /** The next word as a number, or -1 where it is none. */
  private number(radix: number): number {
    let value = 0;
    let at = this.cursor;
    for (; ; at++) {
      const byte = this.bytes[at] ?? 0;
      const letter = (byte | 0x20) - 0x61;
      const digit = byte >= 0x30 && byte <= 0x39 ? byte - 0x30 : letter >= 0 ? letter + 10 : radix;
      if (digit >= radix) break;
      value = value * radix + digit;
    }
    return at > this.cursor && this.skipBlanks(at) ? value : -1;
  }

  private skipBlanks(from: number): boolean {
    let at = from;
    while (this.bytes[at] === SPACE || this.bytes[at] === TAB) at++;
    if (at > from) this.cursor = at;
    return at > from;
  }
}
