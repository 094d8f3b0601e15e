// Finds the records of a .sym file that can be looked up, and parses nothing but their key and size.

export const KINDS = ['functions', 'publics', 'files', 'origins', 'cfi', 'frameData', 'fpo'] as const;
export type Kind = (typeof KINDS)[number];

/** `kind` is a position in KINDS. `key` is an address or a number. The fields read lie from `start` to `end`. */
type RecordVisitor = (kind: number, key: number, size: number, start: number, end: number) => void;

const [FUNC, PUBLIC, FILE, ORIGIN, CFI, FRAME_DATA, FPO] = [0, 1, 2, 3, 4, 5, 6];
/** Every keyword has this many capitals, and the lines between have none, so most bytes need no look. */
const STRIDE = 4;
const [TAB, LINE_FEED, RETURN, SPACE] = [0x09, 0x0a, 0x0d, 0x20];
/** Digit values by character; other characters are beyond every radix. */
const DIGITS = Uint8Array.from({ length: 256 }, (_, code) => {
  const value = parseInt(String.fromCharCode(code), 16);
  return Number.isNaN(value) ? 16 : value;
});

/** `bytes` starts at the start of a line. */
export function scanRecords(bytes: Uint8Array, visit: RecordVisitor): void {
  const fields = new Fields(bytes);
  for (let at = nextKeyword(bytes, 0); at < bytes.length; at = nextKeyword(bytes, fields.cursor)) {
    const kind = fields.kindAt(at);
    if (kind < 0) continue;
    const key = fields.number(kind === FILE || kind === ORIGIN ? 10 : 16);
    const hasSize = kind === FUNC || kind >= CFI;
    const size = hasSize ? fields.number(16) : 0;
    if (key >= 0 && (size > 0 || !hasSize)) visit(kind, key, size, at, fields.cursor);
  }
}

/** The start of the next line that begins with capitals, and is not one of the many changes to a CFI rule. */
function nextKeyword(bytes: Uint8Array, from: number): number {
  const end = bytes.length;
  for (let at = from + STRIDE - 1; at < end; at += STRIDE) {
    if (((bytes[at] ?? 0) & 0xe0) !== 0x40) continue;
    let start = at;
    while (start > from && start > at - STRIDE && (bytes[start - 1] ?? 0) > RETURN) start--;
    if (start > 0 && bytes[start - 1] !== LINE_FEED && bytes[start - 1] !== RETURN) continue;
    const isRuleChange =
      start + 10 < end &&
      bytes[start + 5] === SPACE &&
      bytes[start + 6] === 0x43 &&
      (bytes[start + 10] ?? 0) > 0x2f &&
      bytes[start + 10] !== 0x49;
    if (!isRuleChange) return start;
    at = start + 10;
  }
  return end;
}

class Fields {
  cursor = 0;

  constructor(private readonly bytes: Uint8Array) {}

  /** Steps over the keywords of the line at `start`; -1 for a record that is not looked up. */
  kindAt(start: number): number {
    this.cursor = start;
    if (this.word('STACK')) {
      if (this.word('CFI')) return this.word('INIT') ? CFI : -1;
      if (!this.word('WIN')) return -1;
      return this.word('4') ? FRAME_DATA : this.word('0') ? FPO : -1;
    }
    if (this.word('INLINE')) return -1;
    const kind = this.word('FUNC') ? FUNC : this.word('PUBLIC') ? PUBLIC : -1;
    if (kind >= 0) {
      this.word('m');
      return kind;
    }
    if (this.word('FILE')) return FILE;
    if (this.word('INLINE_ORIGIN')) return ORIGIN;
    this.cursor++;
    return -1;
  }

  /** The next word as a number, or -1 where it is none. */
  number(radix: number): number {
    const { bytes } = this;
    let value = 0;
    let at = this.cursor;
    for (; at < bytes.length; at++) {
      const digit = DIGITS[bytes[at] ?? 0] ?? radix;
      if (digit >= radix) break;
      value = value * radix + digit;
    }
    return at > this.cursor && this.skipBlanks(at) ? value : -1;
  }

  /** Steps over `word` and the blanks after it, if that is what comes next. */
  private word(word: string): boolean {
    const { bytes, cursor } = this;
    if (cursor + word.length >= bytes.length) return false;
    for (let at = 0; at < word.length; at++) if (bytes[cursor + at] !== word.charCodeAt(at)) return false;
    return this.skipBlanks(cursor + word.length);
  }

  private skipBlanks(from: number): boolean {
    const { bytes } = this;
    let at = from;
    while (at < bytes.length && (bytes[at] === SPACE || bytes[at] === TAB)) at++;
    if (at > from) this.cursor = at;
    return at > from;
  }
}
