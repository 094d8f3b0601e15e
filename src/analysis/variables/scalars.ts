// Numbers, characters, enums and strings as text.
import type { Enumerator, Unavailable } from '../../symbols/variables';
import type { Datum } from './datum';
import { wideFloat } from './wide-float';

const LONGEST_STRING = 1024;
const ESCAPES: Partial<Record<string, string>> = {
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
  '\0': '\\0',
  '\\': '\\\\',
};

export const missing = (reason: Unavailable): string => `<${reason}>`;

export function integerText(datum: Datum): string {
  const { type } = datum;
  const value = datum.integer();
  if (typeof value === 'string') return missing(value);
  if (type.kind === 'boolean' && value < 2n) return String(value === 1n);
  if (type.kind === 'enum') return enumText(value, type.enumerators());
  const isPrintable = type.kind === 'character' && value >= 0n && value < (type.size === 1 ? 0x80n : 0xd800n);
  return isPrintable ? `${value} ${quote(String.fromCharCode(Number(value)), "'")}` : String(value);
}

function enumText(value: bigint, enumerators: Enumerator[]): string {
  const exact = enumerators.find((enumerator) => enumerator.value === value);
  if (exact) return exact.name;
  const isBit = ({ value: bit }: Enumerator): boolean => (bit & (bit - 1n)) === 0n;
  const flags = enumerators.every(isBit) ? enumerators.filter((flag) => (flag.value & value) !== 0n) : [];
  const covered = flags.reduce((bits, flag) => bits | flag.value, 0n);
  return flags.length > 0 && covered === value ? flags.map(({ name }) => name).join(' | ') : String(value);
}

export function floatText(datum: Datum): string {
  const { size } = datum.type;
  if (size && size > 8) return wideFloatText(datum);
  const bytes = size === 4 || size === 8 ? datum.bytes(size) : 'cannot be read';
  if (typeof bytes === 'string') return missing(bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const value = size === 8 ? view.getFloat64(0, true) : view.getFloat32(0, true);
  if (Object.is(value, -0)) return '-0';
  // The fewest digits that give this float back, so that 0.1f is not 0.10000000149011612.
  for (let digits = 1; size === 4 && digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(value);
}

function wideFloatText(datum: Datum): string {
  const { type, space } = datum;
  const isX87 = type.kind === 'float' && type.isLongDouble && (space.cpu === 'x86' || space.cpu === 'amd64');
  const bytes = isX87 || type.size === 16 ? datum.bytes(isX87 ? 10 : 16) : 'cannot be read';
  return typeof bytes === 'string' ? missing(bytes) : wideFloat(bytes);
}

/**
 * The quoted string that starts at the character `first`: `length` characters, or up to a NUL and
 * at most `capacity`. An ellipsis follows one that is too long to show, or that the dump cuts off.
 */
export function stringText(
  first: Datum,
  { length, capacity = Infinity }: { length?: number; capacity?: number },
): string {
  const unit = first.type.size ?? 1;
  const wanted = length ?? capacity;
  const codes: number[] = [];
  let isWhole = true;
  while (codes.length < wanted) {
    const code =
      codes.length < LONGEST_STRING ? first.part(first.type, codes.length * unit).integer() : undefined;
    if (typeof code === 'string' && codes.length === 0) return missing(code);
    isWhole = typeof code === 'bigint';
    if (typeof code !== 'bigint' || (code === 0n && length === undefined)) break;
    codes.push(Number(BigInt.asUintN(unit * 8, code)));
  }
  return quoteCodes(codes, unit) + (isWhole ? '' : '…');
}

function quoteCodes(codes: number[], unit: number): string {
  if (unit > 1)
    return quote(codes.map((code) => String.fromCodePoint(code <= 0x10ffff ? code : 0xfffd)).join(''), '"');
  const text = new TextDecoder().decode(Uint8Array.from(codes));
  if (!text.includes('\ufffd')) return quote(text, '"');
  return quote(String.fromCharCode(...codes), '"').replace(/[\x80-\xff]/g, escapeByCode);
}

function quote(text: string, mark: string): string {
  const escaped = text.replace(/[\p{Cc}\\]/gu, (character) => ESCAPES[character] ?? escapeByCode(character));
  return mark + escaped.replaceAll(mark, `\\${mark}`) + mark;
}

function escapeByCode(character: string): string {
  return `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
}
