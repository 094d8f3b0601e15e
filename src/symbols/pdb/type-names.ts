// Types as C++ spells them. A PDB keeps no typedefs in its types, so these are the names behind them.
import { LIMITS } from '../../io/limits';
import { builtinType, isBuiltin } from './builtin-types';
import type { CodeViewRecord } from './records';
import { LF, readTag } from './type-records';
import type { TypeStream } from './type-stream';

export const POINTER_MODES = ['*', '&', '::*', '::*', '&&'] as const;

interface Signature {
  result: number;
  hasThis: boolean;
  /** Zero stands for `...`. */
  parameters: number[];
}

export function readSignature(types: TypeStream, record: CodeViewRecord | undefined): Signature | undefined {
  if (record?.kind !== LF.PROCEDURE && record?.kind !== LF.MFUNCTION) return undefined;
  const { body } = record;
  const result = body.u32();
  const hasThis = record.kind === LF.MFUNCTION && body.skip(4).u32() !== 0;
  const list = types.record(body.skip(4).u32());
  const parameters = [];
  for (let left = list?.kind === LF.ARGLIST ? list.body.u32() : 0; list && left > 0; left--)
    parameters.push(list.body.u32());
  return { result, hasThis, parameters };
}

/** `countOf` gives the length of the array type at an index. */
export function typeName(
  types: TypeStream,
  type: number,
  countOf: (array: number) => number | undefined,
): string {
  let budget = LIMITS.nesting;
  /** `inner` is what has been spelled so far around the place of a variable's name. */
  const spell = (index: number, inner: string, qualifiers: string[] = []): string => {
    const around = (name: string): string => [...new Set(qualifiers), name, inner].join(' ').trim();
    const pointerTo = (target: number, mark: string, own: string[]): string => {
      const pointer = mark + [...new Set(own), inner].join(' ').trim();
      const kind = types.record(target)?.kind;
      const bindsLess = kind === LF.ARRAY || kind === LF.PROCEDURE || kind === LF.MFUNCTION;
      return spell(target, bindsLess ? `(${pointer})` : pointer);
    };
    if (budget-- <= 0) return around('…');
    if (isBuiltin(index)) {
      const { name } = builtinType(index, 0);
      return name.endsWith('*') ? pointerTo(index & 0xff, '*', qualifiers) : around(name);
    }
    const record = types.record(index);
    if (record?.kind === LF.ARRAY)
      return spell(record.body.u32(), `${inner}[${countOf(index) ?? ''}]`, qualifiers);
    if (record?.kind === LF.MODIFIER)
      return spell(record.body.u32(), inner, [...qualifiers, ...qualifiersOf(record.body.u16(), 1, 2)]);
    if (record?.kind === LF.POINTER) {
      const [target, attributes] = [record.body.u32(), record.body.u32()];
      const mark = POINTER_MODES[(attributes >> 5) & 7] ?? '*';
      const owner = mark === '::*' ? spell(record.body.u32(), '') : '';
      return pointerTo(target, owner + mark, [...qualifiers, ...qualifiersOf(attributes, 0x400, 0x200)]);
    }
    const signature = readSignature(types, record);
    if (!signature) return around(readTag(record)?.name ?? '?');
    const parameters = signature.parameters.map((each) => (each === 0 ? '...' : spell(each, '')));
    return spell(signature.result, `${inner}(${parameters.join(', ')})`);
  };
  return spell(type, '');
}

function qualifiersOf(bits: number, constBit: number, volatileBit: number): string[] {
  return [...(bits & constBit ? ['const'] : []), ...(bits & volatileBit ? ['volatile'] : [])];
}
