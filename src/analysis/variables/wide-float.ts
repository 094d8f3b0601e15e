// Floats that are wider than JavaScript's: the x87's 80 bits and IEEE 754's 128.
import { fromLittleEndian } from '../../io/little-endian';

const BIAS = 16383;

/** The fewest digits that give the same float back. */
export function wideFloat(bytes: Uint8Array): string {
  const bits = fromLittleEndian(bytes);
  const stored = 8 * bytes.length - 16;
  // The x87 stores the leading 1, which IEEE 754 implies.
  const fractionBits = bytes.length === 10 ? stored - 1 : stored;
  const exponent = Number(BigInt.asUintN(15, bits >> BigInt(stored)));
  const fraction = BigInt.asUintN(fractionBits, bits);
  const sign = bits >> BigInt(stored + 15) ? '-' : '';
  if (fractionBits < stored && exponent !== 0 && !((bits >> BigInt(fractionBits)) & 1n)) return 'NaN';
  if (exponent === 0x7fff) return fraction === 0n ? `${sign}Infinity` : 'NaN';
  if (exponent === 0 && fraction === 0n) return `${sign}0`;
  const significand = exponent === 0 ? fraction : fraction + (1n << BigInt(fractionBits));
  return sign + shortest(significand, Math.max(exponent, 1) - BIAS - fractionBits);
}

function shortest(significand: bigint, power: number): string {
  // Scaled by a power of ten, both the number and the step to its neighbours are whole.
  const step = power >= 0 ? 2n ** BigInt(power) : 5n ** BigInt(-power);
  const exact = significand * step;
  const { length } = String(exact);
  // Below a power of two the floats lie twice as close.
  const closeness = (significand & (significand - 1n)) === 0n ? 4n : 2n;
  for (let dropped = length - 1; ; dropped--) {
    const unit = 10n ** BigInt(dropped);
    const digits = (exact + unit / 2n) / unit;
    const error = digits * unit - exact;
    if (closeness * (error < 0n ? -error : error) < step)
      return spell(String(digits), dropped + Math.min(power, 0));
  }
}

/** `digits` times ten to the `power`, as JavaScript spells its own numbers. */
function spell(digits: string, power: number): string {
  const point = digits.length + power;
  const withPoint = (whole: string, rest: string): string =>
    /[1-9]/.test(rest) ? `${whole}.${rest}` : whole;
  if (point > 21 || point < -5)
    return `${withPoint(digits.slice(0, 1), digits.slice(1))}e${point > 0 ? '+' : ''}${point - 1}`;
  if (point <= 0) return `0.${'0'.repeat(-point)}${digits}`;
  return withPoint(digits.padEnd(point, '0').slice(0, point), digits.slice(point));
}
