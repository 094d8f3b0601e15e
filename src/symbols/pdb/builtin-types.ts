// Type indexes below 0x1000 have no record. The low byte is a basic type, and the next makes it a pointer.
import type { DataType } from '../variables';

const integer = (name: string, size: number): DataType => ({
  kind: 'integer',
  name,
  size,
  signed: !name.startsWith('unsigned'),
});
const character = (name: string, size: number, signed = false): DataType => ({
  kind: 'character',
  name,
  size,
  signed,
});

const BASIC: Partial<Record<number, DataType>> = {
  0x08: integer('HRESULT', 4),
  0x10: character('signed char', 1, true),
  0x11: integer('short', 2),
  0x12: integer('long', 4),
  0x13: integer('long long', 8),
  0x14: integer('__int128', 16),
  0x20: character('unsigned char', 1),
  0x21: integer('unsigned short', 2),
  0x22: integer('unsigned long', 4),
  0x23: integer('unsigned long long', 8),
  0x24: integer('unsigned __int128', 16),
  0x30: { kind: 'boolean', name: 'bool', size: 1 },
  0x31: { kind: 'boolean', name: '__bool16', size: 2 },
  0x32: { kind: 'boolean', name: '__bool32', size: 4 },
  0x33: { kind: 'boolean', name: '__bool64', size: 8 },
  0x40: { kind: 'float', name: 'float', size: 4 },
  0x41: { kind: 'float', name: 'double', size: 8 },
  0x42: { kind: 'float', name: 'long double', size: 10, isLongDouble: true },
  0x68: integer('__int8', 1),
  0x69: integer('unsigned __int8', 1),
  0x70: character('char', 1, true),
  0x71: character('wchar_t', 2),
  0x72: integer('short', 2),
  0x73: integer('unsigned short', 2),
  0x74: integer('int', 4),
  0x75: integer('unsigned int', 4),
  0x76: integer('long long', 8),
  0x77: integer('unsigned long long', 8),
  0x78: integer('__int128', 16),
  0x79: integer('unsigned __int128', 16),
  0x7a: character('char16_t', 2),
  0x7b: character('char32_t', 4),
  0x7c: character('char8_t', 1),
};

export const T_VOID = 3;
const T_NULLPTR = 0x103;
const POINTER_SIZES: Partial<Record<number, number>> = { 4: 4, 6: 8 };

export function isBuiltin(index: number): boolean {
  return index < 0x1000;
}

export function builtinType(index: number, pointerSize: number): DataType {
  if (index === T_NULLPTR)
    return { kind: 'pointer', name: 'std::nullptr_t', size: pointerSize, target: () => undefined };
  const [mode, code] = [index >> 8, index & 0xff];
  const basic = BASIC[code] ?? { kind: 'opaque', name: code === T_VOID ? 'void' : '?' };
  if (mode === 0) return basic;
  const target = (): DataType | undefined => (code === T_VOID ? undefined : basic);
  return { kind: 'pointer', name: `${basic.name} *`, size: POINTER_SIZES[mode], target };
}
