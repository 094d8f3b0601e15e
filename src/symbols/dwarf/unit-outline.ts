// One quick pass over a unit finds its functions and scopes. After it, entries are only read by offset.
import { lastAtMost } from '../../io/sorted';
import { skipAttributes } from './abbreviations';
import { AT, TAG } from './constants';
import type { Entry } from './entry';
import { rangeColumns, RangeIndex, type IndexedRange } from './range-index';
import { rangesOf } from './ranges';
import type { Unit } from './unit';

const SCOPE_TAGS = new Set<number>([
  TAG.namespace,
  TAG.module,
  TAG.class_type,
  TAG.structure_type,
  TAG.union_type,
  TAG.enumeration_type,
  TAG.interface_type,
  TAG.subprogram,
]);

interface Outline {
  /** The values are the offsets of the functions' entries. */
  functions: RangeIndex;
  /** Starts, ends and parents of the entries that have a scope, a function or a typedef below them. */
  scopes: Float64Array[];
}

const outlines = new WeakMap<Unit, Outline>();

export function functionsOf(unit: Unit): RangeIndex {
  return outlineOf(unit).functions;
}

/** The namespace, type or function in which a function, type or namespace is declared. */
export function scopeOf(entry: Entry): Entry | undefined {
  const [starts = [], ends = [], parents = []] = outlineOf(entry.unit).scopes;
  for (let at = lastAtMost(starts, entry.offset - 1); at >= 0; at = parents[at] ?? -1) {
    const scope = (ends[at] ?? 0) > entry.offset ? entry.unit.entryAt(starts[at] ?? 0) : undefined;
    if (scope && SCOPE_TAGS.has(scope.tag)) return scope;
  }
  return undefined;
}

function outlineOf(unit: Unit): Outline {
  let outline = outlines.get(unit);
  if (!outline) {
    const { offset, end } = unit.header;
    const columns = unit.file.index(`outline 2 ${offset}`, end - offset, () => scanUnit(unit));
    outline = { scopes: columns.slice(0, 3), functions: new RangeIndex(columns.slice(3)) };
    outlines.set(unit, outline);
  }
  return outline;
}

function scanUnit(unit: Unit): Float64Array[] {
  const { scopes, functionOffsets } = scanEntries(unit);
  const functions: IndexedRange[] = [];
  for (const value of functionOffsets) {
    const entry = unit.entryAt(value);
    for (const { start, end } of entry ? rangesOf(entry) : []) functions.push({ start, end, value });
  }
  return [...scopes.map((column) => Float64Array.from(column)), ...rangeColumns(functions)];
}

function scanEntries(unit: Unit): { scopes: number[][]; functionOffsets: number[] } {
  const { header } = unit;
  const reader = unit.readWhole().seek(header.rootOffset - header.offset);
  const starts: number[] = [];
  const ends: number[] = [];
  const parents: number[] = [];
  const functionOffsets: number[] = [];
  // The offsets of the entries that are open, and the scope numbers of the outer ones that have been listed.
  const open: number[] = [];
  const listed: number[] = [];
  while (reader.remaining > 0) {
    const offset = header.offset + reader.position;
    const code = reader.uleb128();
    if (code === 0) {
      open.pop();
      if (listed.length > open.length) ends[listed.pop() ?? 0] = offset;
      continue;
    }
    const abbreviation = unit.abbreviation(code);
    skipAttributes(reader, abbreviation, header);
    if (SCOPE_TAGS.has(abbreviation.tag) || abbreviation.tag === TAG.typedef) {
      while (listed.length < open.length) {
        starts.push(open[listed.length] ?? 0);
        ends.push(header.end);
        parents.push(listed.at(-1) ?? -1);
        listed.push(starts.length - 1);
      }
      if (abbreviation.tag === TAG.subprogram && abbreviation.attributes.some(placesCode))
        functionOffsets.push(offset);
    }
    if (abbreviation.hasChildren) open.push(offset);
  }
  return { scopes: [starts, ends, parents], functionOffsets };
}

export function placesCode({ name }: { name: number }): boolean {
  return name === AT.low_pc || name === AT.ranges;
}
