// Members and pointers name a type through a forward reference. This finds what it stands for.
import { readFields } from './field-list';
import { readTag, type Tag } from './type-records';
import type { TypeStream } from './type-stream';

/** Types without a name are hashed by their content. Their definition follows within this many records. */
const NEARBY_RECORDS = 4096;
const UNNAMED = /(?:<unnamed-tag>|__unnamed)$/;

/** Undefined where the PDB has no definition, or several that differ and nothing to choose by. */
export function definitionOf(
  types: TypeStream,
  reference: Tag & { index: number },
  isIncremental: boolean,
): Tag | undefined {
  const matchAt = (index: number): (Tag & { index: number })[] => {
    const tag = readTag(types.record(index));
    return tag && defines(tag, reference) ? [{ ...tag, index }] : [];
  };
  const matches = types.hashes?.candidatesFor(reference.hashedName).flatMap(matchAt) ?? [];
  if (matches.length === 0 && reference.uniqueName && UNNAMED.test(reference.name)) {
    for (let step = 1; step <= NEARBY_RECORDS && matches.length === 0; step++)
      matches.push(...matchAt(reference.index + step));
  }
  if (matches.length < 2) return matches[0];
  // An incremental link keeps the definitions of earlier builds.
  if (isIncremental) {
    const revived = types.hashes?.revived() ?? [];
    return matches.find(({ index }) => revived.includes(index)) ?? matches.at(-1);
  }
  // C lets each file have its own struct of one name.
  return new Set(matches.map((tag) => layoutOf(types, tag))).size === 1 ? matches[0] : undefined;
}

function defines(tag: Tag, reference: Tag): boolean {
  if (tag.isForwardReference || (tag.size === undefined) !== (reference.size === undefined)) return false;
  return tag.uniqueName && reference.uniqueName
    ? tag.uniqueName === reference.uniqueName
    : tag.name === reference.name;
}

function layoutOf(types: TypeStream, tag: Tag): string {
  const places = readFields(types, tag.fields).map((field) =>
    field.kind === 'enumerator'
      ? [field.name, field.value]
      : [field.kind === 'member' && field.name, field.offset],
  );
  return [tag.size, ...places].join();
}
