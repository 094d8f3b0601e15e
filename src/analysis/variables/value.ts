// A datum as people see it: one line of text, and children that are read when they are opened.
import { FormatError } from '../../io/errors';
import { hex } from '../../model/hex';
import type { Unavailable } from '../../symbols/variables';
import { ownedPointer, sequenceOf } from './containers';
import type { Datum } from './datum';
import { floatText, integerText, missing, stringText } from './scalars';

export interface Value {
  name: string;
  type: string;
  /** In angle brackets where there is no value: `<optimised out>`, `<not in the dump>`. */
  text: string;
  /** Where the value lies or, for a pointer, where it leads. */
  address?: bigint;
  children?: Children;
}

export interface Children {
  count: number;
  /** Elements, named `[0]`, `[1]` and so on, as opposed to members. */
  indexed: boolean;
  slice(start: number, end: number): Value[];
}

const PREVIEW_ITEMS = 8;
const PREVIEW_DEPTH = 2;
const VTABLE_POINTER = /^(?:_vptr[.$]|__v[fb]ptr$)/;

/** `find` may throw on damaged symbols, which costs this one value. */
export function valueOf(name: string, find: () => Datum): Value {
  try {
    const datum = find();
    const shown = shownFor(datum);
    const pointer = shown.type.kind === 'pointer' ? shown.integer() : undefined;
    const address = typeof pointer === 'bigint' ? pointer : shown.address;
    const text = textOf(shown, 0);
    const isDoubtful = datum.storage.kind === 'memory' && datum.storage.mayBeUnset && !text.startsWith('<');
    const doubt = isDoubtful ? ' (may not be initialised yet)' : '';
    return { name, type: datum.type.name, text: text + doubt, address, children: childrenOf(shown) };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return { name, type: '', text: missing('cannot be read') };
  }
}

function shownFor(datum: Datum): Datum {
  const referent = datum.referent();
  return ownedPointer(referent) ?? referent;
}

function textOf(datum: Datum, depth: number): string {
  const { type, storage } = datum;
  if (storage.kind === 'unavailable') return missing(storage.reason);
  switch (type.kind) {
    case 'integer':
    case 'character':
    case 'boolean':
    case 'enum':
      return integerText(datum);
    case 'float':
      return floatText(datum);
    case 'pointer':
    case 'reference':
      return pointerText(datum, depth);
    case 'array': {
      const first = datum.element();
      if (first?.type.kind === 'character' && type.count) return stringText(first, { capacity: type.count });
      // An array of no stated length is shown as the pointer that it decays to.
      const address = type.count ? undefined : datum.address;
      return address === undefined ? preview(datum, depth) : hex(address);
    }
    case 'record':
      return recordText(datum, depth);
    case 'function':
    case 'opaque':
      return missing('cannot be read');
  }
}

function pointerText(pointer: Datum, depth: number): string {
  const kept =
    pointer.storage.kind === 'implicit pointer' && depth < PREVIEW_DEPTH ? pointer.element() : undefined;
  if (kept) return `→ ${kept.type.kind === 'character' ? stringText(kept, {}) : textOf(kept, depth + 1)}`;
  const address = pointer.integer();
  if (typeof address === 'string') return missing(address);
  const target = address === 0n ? undefined : pointer.element();
  if (target?.type.kind === 'character') return `${hex(address)} ${stringText(target, {})}`;
  const name = target?.type.kind === 'function' ? pointer.space.functionAt(address) : undefined;
  return name ? `${hex(address)} (${name})` : hex(address);
}

function recordText(record: Datum, depth: number): string {
  const sequence = sequenceOf(record);
  if (typeof sequence === 'string') return missing(sequence);
  const first = sequence?.elements.element();
  if (sequence?.kind === 'string' && first) return sequence.length === 0 ? '""' : stringText(first, sequence);
  return sequence ? `size=${sequence.length} ${preview(record, depth)}` : preview(record, depth);
}

/** `{id=1, balance=20}`, or the one reason why none of it is known. */
function preview(datum: Datum, depth: number): string {
  const parts = partsOf(datum);
  if (typeof parts !== 'object') return missing(parts ?? 'cannot be read');
  if (depth >= PREVIEW_DEPTH && parts.count > 0) return '{…}';
  const shown = Array.from({ length: Math.min(parts.count, PREVIEW_ITEMS) }, (_, index) => parts.at(index));
  const texts = shown.map((part) => textOf(shownFor(part.find()), depth + 1));
  const [first] = texts;
  if (first?.startsWith('<') && texts.every((text) => text === first)) return first;
  const items = texts.flatMap((text, index) => {
    const label = shown[index]?.label;
    const isNoise = label ? VTABLE_POINTER.test(label) : !parts.indexed && text === '{}';
    return isNoise ? [] : label ? `${label}=${text}` : text;
  });
  return `{${[...items, ...(parts.count > shown.length ? ['…'] : [])].join(', ')}}`;
}

interface Parts {
  count: number;
  indexed: boolean;
  /** A preview shows `label`, which elements and bases do without. */
  at(index: number): { name: string; label?: string; find: () => Datum };
}

function partsOf(datum: Datum): Parts | Unavailable | undefined {
  const { type } = datum;
  const sequence = sequenceOf(datum);
  const elementsOf = (elements: Datum, count: number): Parts => ({
    count,
    indexed: true,
    at: (index) => ({ name: `[${index}]`, find: () => elements.element(index) ?? unreadable(datum) }),
  });
  if (sequence)
    return typeof sequence === 'string' ? sequence : elementsOf(sequence.elements, sequence.length);
  if (type.kind === 'array') return type.count === undefined ? undefined : elementsOf(datum, type.count);
  if (type.kind !== 'record' || type.size === undefined) return undefined;
  const members = datum.members();
  if (typeof members === 'string') return members;
  return {
    count: members.length,
    indexed: false,
    at(index) {
      const member = members[index];
      const label = member?.isBase ? undefined : member?.name;
      return {
        name: member?.name || '(anonymous)',
        label,
        find: () => (member ? datum.member(member) : unreadable(datum)),
      };
    },
  };
}

function unreadable(holder: Datum): Datum {
  return holder.part({ kind: 'opaque', name: '' }, undefined);
}

function childrenOf(datum: Datum): Children | undefined {
  if (datum.storage.kind === 'unavailable') return undefined;
  const parts = datum.type.kind === 'pointer' ? partsOfTarget(datum) : partsOf(datum);
  if (typeof parts !== 'object' || parts.count === 0) return undefined;
  const slice = (start: number, end: number): Value[] =>
    Array.from({ length: Math.max(0, Math.min(end, parts.count) - start) }, (_, index) => start + index).map(
      (index) => {
        const { name, find } = parts.at(index);
        return valueOf(name, find);
      },
    );
  return { count: parts.count, indexed: parts.indexed, slice };
}

/** A pointer opens straight to the members of what it points at. */
function partsOfTarget(pointer: Datum): Parts | Unavailable | undefined {
  const address = pointer.integer();
  const leadsSomewhere =
    typeof address === 'bigint' ? address !== 0n : pointer.storage.kind === 'implicit pointer';
  const target = leadsSomewhere ? pointer.element() : undefined;
  if (!target || target.type.kind === 'function' || target.type.size === undefined) return undefined;
  if (target.type.kind === 'record' && !sequenceOf(target)) return partsOf(target);
  return { count: 1, indexed: false, at: () => ({ name: '*', find: () => target }) };
}
