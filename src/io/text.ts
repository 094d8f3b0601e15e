// The one place where bytes become text: by byte-order mark, NUL pattern, valid UTF-8, then a legacy code page.
import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { hasMagic, readReusing, sourceOfBytes, type ByteSource } from './byte-source';
import { likeliestCodePage } from './code-pages';

const CHUNK_BYTES = 64 * 1024;
/** How many bytes of words outside ASCII settle the encoding. */
const EVIDENCE_BYTES = 16 * 1024;
/** A stretch without spaces counts as several words, so that one stretch cannot be all the evidence. */
const WORD_BYTES = 1024;
const SPACE = 0x20;

/** An iconv-lite name for the Unicode form that `head`, the start of a file, shows; `utf-8` for 8-bit text. */
export function detectEncoding(head: Uint8Array): string {
  if (hasMagic(head, '\xff\xfe\0\0')) return 'utf-32le';
  if (hasMagic(head, '\0\0\xfe\xff')) return 'utf-32be';
  if (hasMagic(head, '\xff\xfe')) return 'utf-16le';
  if (hasMagic(head, '\xfe\xff')) return 'utf-16be';
  const sample = head.subarray(0, 4096);
  let [even, odd] = [0, 0];
  for (let at = sample.indexOf(0); at >= 0 && at < sample.length; at++) {
    if (sample[at] !== 0) continue;
    if (at % 2 === 0) even++;
    else odd++;
  }
  if (odd > sample.length / 8 && even < odd / 8) return 'utf-16le';
  if (even > sample.length / 8 && odd < even / 8) return 'utf-16be';
  return 'utf-8';
}

/** The text of `bytes`, without a byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  if (isAscii(bytes) && !bytes.includes(0)) return asBuffer(bytes).toString('latin1');
  return [...decodeChunks(sourceOfBytes('text', bytes))].join('');
}

/** How each sentence about a doubtful encoding begins. */
export const NOT_UNICODE = 'The file is not';
const UNREADABLE = `${NOT_UNICODE} all in one encoding, or is damaged, so some letters show as \ufffd.`;

/**
 * The text of `source` in pieces, so that a large file is never held whole. `doubts` gets a sentence if its code page
 * is a guess that may well be wrong, or some bytes are no characters.
 */
export function* decodeChunks(source: ByteSource, doubts?: Set<string>): Generator<string> {
  const head = source.read(0, 4096);
  const form = detectEncoding(head);
  const settled = form !== 'utf-8' || hasMagic(head, '\xef\xbb\xbf');
  let decoder = settled ? iconv.getDecoder(form) : undefined;
  const buffer = new Uint8Array(Math.min(source.size, CHUNK_BYTES));
  for (let offset = 0; offset < source.size; offset += CHUNK_BYTES) {
    const bytes = asBuffer(readReusing(source, offset, buffer));
    // All 8-bit encodings agree on ASCII, so the choice waits for the first byte that needs it.
    if (!decoder && !isAscii(bytes))
      decoder = iconv.getDecoder(chooseEightBitEncoding(source, offset, doubts));
    const text = decoder ? decoder.write(bytes) : bytes.toString('latin1');
    if (doubts && decoder && text.includes('\ufffd')) doubts.add(UNREADABLE);
    yield text;
  }
  yield decoder?.end() ?? '';
}

function chooseEightBitEncoding(source: ByteSource, start: number, doubts?: Set<string>): string {
  const words = wordsOutsideAscii(source, start);
  const invalid = words.filter((word) => !isUtf8(word) && !isCutUtf8(word));
  // A legacy word is hardly ever valid UTF-8 by chance, so a fair share of valid ones means damaged UTF-8.
  if (invalid.length <= 3 * words.filter((word) => isUtf8(word)).length) return 'utf-8';
  const sample = Buffer.concat(words.flatMap((word) => [word, Uint8Array.of(SPACE)]));
  const { codePage, isSure } = likeliestCodePage((each) => iconv.decode(sample, each));
  const advice = 'so letters outside ASCII may be wrong. Save it as UTF-8 to be sure.';
  if (!isSure) doubts?.add(`${NOT_UNICODE} in UTF-8, and its code page, ${codePage}, is a guess, ${advice}`);
  return codePage;
}

/** Whether `word` is UTF-8 that stops inside a character, after more than that character's first byte. */
function isCutUtf8(word: Uint8Array): boolean {
  const lead = word.findLastIndex((byte) => byte >= 0xc2);
  const rest = word.subarray(lead + 1);
  const whole = word.subarray(0, Math.max(lead, 0));
  if (lead < 0 || !isUtf8(whole) || (rest.length === 0 && isAscii(whole))) return false;
  return [1, 2, 3].some((lacking) =>
    isUtf8(Buffer.concat([word.subarray(lead), Buffer.alloc(lacking, 0xa0)])),
  );
}

function wordsOutsideAscii(source: ByteSource, start: number): Uint8Array[] {
  const words: Uint8Array[] = [];
  let evidence = 0;
  for (let offset = start; offset < source.size && evidence < EVIDENCE_BYTES;) {
    const bytes = source.read(offset, CHUNK_BYTES);
    if (bytes.length === 0) break;
    const isLast = offset + bytes.length >= source.size;
    const length = isLast ? bytes.length : bytes.findLastIndex((byte) => byte <= SPACE) + 1 || bytes.length;
    offset += length;
    if (isAscii(bytes)) continue;
    for (let at = 0, wordStart = 0; at < length && evidence < EVIDENCE_BYTES; at++) {
      const byte = bytes[at] ?? 0;
      if (byte <= SPACE) wordStart = at + 1;
      if (byte < 0x80) continue;
      const from = Math.max(wordStart, at - 8);
      while (at < length && (bytes[at] ?? 0) > SPACE && !endsLongWord(bytes, from, at)) at++;
      words.push(Uint8Array.from(bytes.subarray(from, at)));
      evidence += at - from;
      wordStart = at--;
    }
  }
  // A file may be cut anywhere, so a lone first byte at its very end proves nothing.
  const last = words.at(-1);
  const endsInLead = (source.read(source.size - 1, 1)[0] ?? 0) >= 0xc2;
  return words.length === 1 && last && endsInLead && isAscii(last.subarray(0, -1)) ? [] : words;
}

/** Long words are split only where UTF-8 starts a character. */
function endsLongWord(bytes: Uint8Array, from: number, at: number): boolean {
  return at - from >= WORD_BYTES && ((bytes[at] ?? 0) & 0xc0) !== 0x80;
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
