import { hasMagic, sliceSource, type ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import { decodeText } from '../../io/text';

const FIRST_READ = 1024;

/**
 * A `.sym` file's text by offset. Redirecting dump_syms in PowerShell gives UTF-16, so offsets count
 * code units, and `ascii` has one byte for each in either encoding.
 */
export class SymText {
  readonly ascii: ByteSource;
  private readonly content: ByteSource;
  private readonly utf16?: InstanceType<typeof TextDecoder>;

  constructor(source: ByteSource) {
    const head = source.read(0, 4);
    const mark = ['\xef\xbb\xbf', '\xff\xfe', '\xfe\xff'].find((magic) => hasMagic(head, magic)) ?? '';
    this.content = this.ascii = sliceSource(source, mark.length, source.size);
    const highByte = this.content.read(0, 2).indexOf(0);
    if (highByte < 0) return;
    this.utf16 = new TextDecoder(highByte === 1 ? 'utf-16le' : 'utf-16be');
    this.ascii = narrowed(this.content, highByte);
  }

  /** The lines from `offset` on, without their endings. */
  *lines(offset: number): Generator<string> {
    for (
      let length = FIRST_READ;
      offset < this.ascii.size;
      length = Math.min(length * 4, LIMITS.lineLength)
    ) {
      const bytes = this.ascii.read(offset, length);
      const end = bytes.length < length ? bytes.length : endOfWholeLines(bytes);
      if (bytes.length === 0) return;
      if (end === 0 && length === LIMITS.lineLength) throw overlongLine(offset);
      if (end === 0) continue;
      const text =
        this.utf16?.decode(this.content.read(offset * 2, end * 2)) ?? decodeText(bytes.subarray(0, end));
      for (const line of text.split(/[\r\n]/)) {
        const record = line.trim();
        if (record) yield record;
      }
      offset += end;
    }
  }

  lineAt(offset: number): string {
    for (const line of this.lines(offset)) return line;
    return '';
  }
}

function isLineEnd(byte: number | undefined): boolean {
  return byte === 0x0a || byte === 0x0d;
}

/** The length of `bytes` without their last, unfinished line. */
export function endOfWholeLines(bytes: Uint8Array): number {
  return bytes.findLastIndex(isLineEnd) + 1;
}

export function overlongLine(offset: number): FormatError {
  return new FormatError(
    `the line at offset ${offset} is longer than the limit of ${LIMITS.lineLength} characters`,
  );
}

/** The first `count` words of a record, then the rest of it, which may hold spaces. */
export function splitRecord(line: string, count: number): string[] {
  const fields: string[] = [];
  const word = /(\S+)\s*/y;
  let rest = 0;
  for (let match; fields.length < count && (match = word.exec(line)); rest = word.lastIndex) {
    fields.push(match[1] ?? '');
  }
  return [...fields, line.slice(rest)];
}

function narrowed(utf16: ByteSource, highByte: number): ByteSource {
  const NOT_ASCII = 0xff;
  return {
    name: utf16.name,
    size: Math.floor(utf16.size / 2),
    read(offset, length) {
      const wide = utf16.read(offset * 2, length * 2);
      return new Uint8Array(wide.length >>> 1).map((_, at) =>
        wide[at * 2 + highByte] === 0 ? (wide[at * 2 + 1 - highByte] ?? 0) : NOT_ASCII,
      );
    },
  };
}
