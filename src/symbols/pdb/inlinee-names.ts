// An inlined function has no symbol of its own. Its name is put together from id and type records.
import { FormatError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import type { MsfFile } from './msf';
import { LF, readTag } from './type-records';
import { TypeStream } from './type-stream';

export class InlineeNames {
  private readonly ids: TypeStream;

  constructor(
    msf: MsfFile,
    private readonly types: TypeStream,
  ) {
    this.ids = new TypeStream(msf, 'id');
  }

  nameOf(id: number): string | undefined {
    const record = this.ids.record(id);
    if (record?.kind !== LF.FUNC_ID && record?.kind !== LF.MFUNC_ID) return undefined;
    const scopeIndex = record.body.u32();
    const name = record.body.skip(4).cString();
    const scope =
      record.kind === LF.FUNC_ID ? this.stringOf(scopeIndex) : readTag(this.types.record(scopeIndex))?.name;
    if (!scope) return name;
    // MSVC writes a namespace without a name as the hash that its mangled names use.
    return `${scope}::${spellOut(name, scope)}`.replace(/\?A0x[0-9a-f]{8}/g, "`anonymous namespace'");
  }

  /** A long string is a list of pieces and then its own text. */
  private stringOf(id: number): string | undefined {
    const record = this.ids.record(id);
    if (record?.kind !== LF.STRING_ID) return undefined;
    const list = this.ids.record(record.body.u32());
    let text = '';
    for (let left = list?.kind === LF.SUBSTR_LIST ? list.body.u32() : 0; list && left > 0; left--) {
      const piece = this.ids.record(list.body.u32());
      if (piece?.kind === LF.STRING_ID) text += piece.body.skip(4).cString();
      if (text.length > LIMITS.stringBytes)
        throw new FormatError(`a name is longer than ${LIMITS.stringBytes} bytes`);
    }
    return text + record.body.cString();
  }
}

/** Gives MSVC's `{ctor}` and `{dtor}` the names that they have when they are not inlined. */
function spellOut(name: string, className: string): string {
  if (name !== '{ctor}' && name !== '{dtor}') return name;
  let start = className.length;
  for (let depth = 0; start > 0 && (depth > 0 || className[start - 1] !== ':'); start--) {
    if (className[start - 1] === '>') depth++;
    if (className[start - 1] === '<') depth--;
  }
  return (name === '{dtor}' ? '~' : '') + className.slice(start);
}
