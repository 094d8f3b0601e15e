import type { ByteReader } from '../../io/byte-reader';
import { FORM } from './constants';
import { fixedSizeOf, readConstant, skipValue, type Encoding } from './forms';

/** The layout that entries with one code share. */
export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly attributes: readonly {
    name: number;
    form: number;
    size: number | undefined;
    constant: number | bigint;
  }[];
  /** To step over an entry: a count of bytes, or the negated form of a value whose size varies. */
  readonly steps: readonly number[];
}

export function readAbbreviations(reader: ByteReader, encoding: Encoding): Map<number, Abbreviation> {
  const table = new Map<number, Abbreviation>();
  for (let code; reader.remaining > 0 && (code = reader.uleb128()) !== 0;) {
    const tag = reader.uleb128();
    const hasChildren = reader.u8() !== 0;
    const attributes = [];
    const steps = [];
    let run = 0;
    for (;;) {
      const name = reader.uleb128();
      const form = reader.uleb128();
      if (form === 0) break;
      const size = fixedSizeOf(form, encoding);
      attributes.push({
        name,
        form,
        size,
        constant: form === FORM.implicit_const ? readConstant(reader, true) : 0,
      });
      if (size !== undefined) {
        run += size;
        continue;
      }
      if (run > 0) steps.push(run);
      steps.push(-form);
      run = 0;
    }
    if (run > 0) steps.push(run);
    table.set(code, { tag, hasChildren, attributes, steps });
  }
  return table;
}

export function skipAttributes(reader: ByteReader, { steps }: Abbreviation, encoding: Encoding): void {
  for (let at = 0; at < steps.length; at++) {
    const step = steps[at] ?? 0;
    if (step > 0) reader.skip(step);
    else skipValue(reader, -step, encoding);
  }
}
