import { describe, expect, it } from 'vitest';
import { DebugId } from '../../src/model/debug-id';
import { hexToBytes } from '../../src/model/hex';

describe('DebugId', () => {
  it.each([
    ['0123abcd-4567-89ef-0011-223344556677-1a', '0123ABCD456789EF00112233445566771a'],
    ['0123abcd-4567-89ef-0011-223344556677', '0123ABCD456789EF00112233445566770'],
    ['0123abcd-4567-89ef-0011-223344556677-ffffffff', '0123ABCD456789EF0011223344556677ffffffff'],
    ['3b7d84e5-2', '3B7D84E52'],
    ['0000001f-0', '0000001F0'],
  ])('spells %s as %s and back', (hyphenated, breakpad) => {
    expect(DebugId.toBreakpad(DebugId.parse(hyphenated))).toBe(breakpad);
    expect(DebugId.toHyphenated(DebugId.parse(breakpad))).toBe(hyphenated);
  });

  it('ignores letter case and the braces of a Windows GUID', () => {
    const id = DebugId.parse('{0123ABCD-4567-89EF-0011-223344556677}-1A');
    expect(DebugId.equals(id, DebugId.parse('0123abcd456789ef00112233445566771a'))).toBe(true);
  });

  it.each(['', 'crash.pdb', '0123abcd', '0123abcd456789ef001122', '0123abcd-4567-89ef-0011-22334455667g'])(
    'refuses "%s"',
    (text) => expect(DebugId.parse(text)).toBeUndefined(),
  );

  it('swaps the first three fields of a build id and pads a short one', () => {
    expect(DebugId.toBreakpad(DebugId.fromBuildId('0102030405060708'))).toBe(
      '040302010605080700000000000000000',
    );
  });

  it('keeps the byte order of a Mach-O UUID', () => {
    const id = DebugId.fromUuid(hexToBytes('000102030405060708090a0b0c0d0e0f'));
    expect(DebugId.toHyphenated(id)).toBe('00010203-0405-0607-0809-0a0b0c0d0e0f');
  });

  it('tells builds apart by age, and never matches an absent id', () => {
    expect(DebugId.equals(DebugId.fromPdb20(7, 1), DebugId.fromPdb20(7, 2))).toBe(false);
    expect(DebugId.equals(undefined, undefined)).toBe(false);
  });
});
