// The arguments and locals that are in scope at an instruction.
import { LIMITS } from '../../io/limits';
import type { Storage, SymbolVariable } from '../variables';
import { Activation, type CodePoint } from './activation';
import { AT, TAG } from './constants';
import type { Entry } from './entry';
import { initialisationOf } from './initialisation';
import type { SourcePosition } from './line-table';
import { ownName } from './names';
import { unavailable } from './pieces';
import { rangesOf } from './ranges';
import type { Unit } from './unit';

/** A function or an inlined call, and where in its source it stopped. */
interface FrameScope extends SourcePosition {
  entry: Entry;
}

interface Declared {
  variable: Entry;
  block: Entry;
}

const BLOCK_TAGS = new Set<number>([TAG.lexical_block, TAG.try_block, TAG.catch_block]);

/** Undefined for code that was compiled with line tables only. */
export function variablesOfFrames(point: CodePoint, scopes: FrameScope[]): SymbolVariable[][] | undefined {
  const lists = scopes.map((scope) =>
    withoutRepeats(declaredIn(scope.entry, point.address, 0))
      .flatMap((declared) => symbolVariable(declared, scope, point) ?? [])
      .sort((a, b) => Number(a.kind === 'local') - Number(b.kind === 'local')),
  );
  const { unit } = point.holder.holderOf(AT.name) ?? point.holder;
  return lists.some((list) => list.length > 0) || describesTypes(unit) ? lists : undefined;
}

function declaredIn(block: Entry, address: number, depth: number): Declared[] {
  const children = block.children();
  const holds = (child: Entry): boolean =>
    !(child.has(AT.low_pc) || child.has(AT.ranges)) ||
    rangesOf(child).some(({ start, end }) => start <= address && address < end);
  const inner =
    depth < LIMITS.nesting ? children.filter((child) => BLOCK_TAGS.has(child.tag) && holds(child)) : [];
  return [
    ...inSourceOrder(variablesAmong(children), block).map((variable) => ({ variable, block })),
    ...inner.flatMap((child) => declaredIn(child, address, depth + 1)),
  ];
}

/** gcc repeats a function's outermost block inside an inlined call, so its variables are met twice. */
function withoutRepeats(all: Declared[]): Declared[] {
  const byOrigin = new Map<number, Declared>();
  for (const declared of all) {
    const { offset } = declared.variable.holderOf(AT.name) ?? declared.variable;
    if (!byOrigin.get(offset)?.variable.holderOf(AT.location, AT.const_value)) byOrigin.set(offset, declared);
  }
  return [...byOrigin.values()];
}

/** An inlined or cloned function lists its variables in any order, and leaves out those that it lost. */
function inSourceOrder(concrete: Entry[], block: Entry): Entry[] {
  const abstract = variablesAmong(block.reference(AT.abstract_origin)?.children() ?? []);
  if (abstract.length === 0) return concrete;
  const byOrigin = new Map(concrete.map((entry) => [entry.reference(AT.abstract_origin)?.offset, entry]));
  const ordered = abstract.map((origin) => byOrigin.get(origin.offset) ?? origin);
  return [...new Set([...ordered, ...concrete])];
}

function variablesAmong(children: Entry[]): Entry[] {
  return children
    .flatMap((child) => (child.tag === TAG.GNU_formal_parameter_pack ? child.children() : child))
    .filter(({ tag }) => tag === TAG.formal_parameter || tag === TAG.variable);
}

function symbolVariable(
  { variable, block }: Declared,
  scope: FrameScope,
  point: CodePoint,
): SymbolVariable | undefined {
  const name = ownName(variable);
  const kind = variable.tag === TAG.formal_parameter ? 'argument' : 'local';
  const isCompilers = kind === 'local' && name?.startsWith('__') && variable.holderOf(AT.artificial);
  const isExtern = variable.holderOf(AT.declaration) && !variable.has(AT.location);
  if (!name || isCompilers || isExtern) return undefined;
  return {
    name,
    kind,
    type: (frame) => point.program.types.of(variable, frame && new Activation(point, frame)),
    locate(frame): Storage {
      const state = initialisationOf(variable, block, scope, point);
      if (state === 'ahead') return unavailable('not yet initialised');
      const storage = new Activation(point, frame).locate(variable);
      return state === 'under way' && storage.kind === 'memory' ? { ...storage, mayBeUnset: true } : storage;
    },
  };
}

const typedUnits = new WeakMap<Unit, boolean>();

function describesTypes(unit: Unit): boolean {
  if (!typedUnits.has(unit)) {
    typedUnits.set(unit, false);
    for (const { entry } of unit.root.descendants()) {
      if (!entry.has(AT.type)) continue;
      typedUnits.set(unit, true);
      break;
    }
  }
  return typedUnits.get(unit) ?? false;
}
