// The expressions of a watch or a hover: names, `.`, `->`, `[]`, `*`, `&`, whole numbers and parentheses.
import { LIMITS } from '../../io/limits';
import { toLittleEndian } from '../../io/little-endian';
import type { DataType } from '../../symbols/variables';
import { ownedPointer, sequenceOf } from './containers';
import { Datum, type DataSpace } from './datum';

/** The message says what is wrong with the expression, for the user. */
class ExpressionError extends Error {
  override readonly name = 'ExpressionError';
}

const NUMBER: DataType = { kind: 'integer', name: 'long long', size: 8, signed: true };

export function evaluate(text: string, space: DataSpace, lookUp: (name: string) => Datum | undefined): Datum {
  const tokens = text.match(/[$\p{L}_][\p{L}\w]*|0x[\da-f]+|\d+|->|\S/giu) ?? [];
  if (tokens.length > LIMITS.nesting) throw new ExpressionError('The expression is too long.');
  return new Evaluator(tokens, space, lookUp).whole();
}

/** A number that is in no variable, such as a register's content. */
function constant(space: DataSpace, type: DataType, value: bigint): Datum {
  return new Datum(space, type, { kind: 'bytes', bytes: toLittleEndian(value, type.size ?? 0) });
}

export function pointerTo(space: DataSpace, target: DataType | undefined, address: bigint): Datum {
  const name = `${target?.name ?? 'void'} *`;
  return constant(space, { kind: 'pointer', name, size: space.pointerSize, target: () => target }, address);
}

class Evaluator {
  private position = 0;

  constructor(
    private readonly tokens: string[],
    private readonly space: DataSpace,
    private readonly lookUp: (name: string) => Datum | undefined,
  ) {}

  whole(): Datum {
    const result = this.prefixed();
    if (this.position < this.tokens.length) this.unexpected();
    return result;
  }

  private prefixed(): Datum {
    if (this.take('*')) return elementOf(this.prefixed(), 0);
    if (this.take('-')) return constant(this.space, NUMBER, -BigInt(indexOf(this.prefixed())));
    if (!this.take('&')) return this.suffixed();
    const { type, address } = this.prefixed().referent();
    return address === undefined
      ? fail('That value is not in memory, so it has no address.')
      : pointerTo(this.space, type, address);
  }

  private suffixed(): Datum {
    let datum = this.primary();
    for (;;) {
      if (this.take('.') || this.take('->')) datum = memberOf(datum, this.name());
      else if (this.take('[')) datum = elementOf(datum, indexOf(this.enclosed(']')));
      else return datum;
    }
  }

  private primary(): Datum {
    if (this.take('(')) return this.enclosed(')');
    const token = this.tokens[this.position] ?? '';
    if (/^\d/.test(token) && this.take(token)) return constant(this.space, NUMBER, BigInt(token));
    const name = this.name();
    const member = (): Datum | undefined => this.lookUp('this')?.element()?.field(name);
    return this.lookUp(name) ?? member() ?? fail(`There is no "${name}" in this frame.`);
  }

  private enclosed(closer: string): Datum {
    const inner = this.prefixed();
    return this.take(closer) ? inner : this.unexpected();
  }

  private name(): string {
    const token = this.tokens[this.position] ?? '';
    return /^[$\p{L}_]/u.test(token) && this.take(token) ? token : this.unexpected();
  }

  private take(token: string): boolean {
    const isNext = this.tokens[this.position] === token;
    if (isNext) this.position++;
    return isNext;
  }

  private unexpected(): never {
    const token = this.tokens[this.position];
    return fail(
      token === undefined
        ? 'The expression ends too early.'
        : `"${token}" is not understood here. Use names with . -> [] * and &.`,
    );
  }
}

/** `.` works through a pointer too, as in most debuggers. */
function memberOf(datum: Datum, name: string): Datum {
  const holder = datum.referent();
  const record = holder.type.kind === 'pointer' ? holder.element() : holder;
  return (
    record?.field(name) ??
    ownedPointer(holder)?.element()?.field(name) ??
    fail(`${datum.type.name} has no member "${name}".`)
  );
}

function elementOf(datum: Datum, index: number): Datum {
  const holder = datum.referent();
  const sequence = sequenceOf(holder);
  if (typeof sequence === 'string') fail(`That ${datum.type.name} is ${sequence}.`);
  const size = holder.type.kind === 'array' ? holder.type.count : undefined;
  // An array of one or no elements is the old way to end a struct of varying length.
  if (size !== undefined && size > 1 && (index < 0 || index >= size))
    fail(`There is no element ${index}: its size is ${size}.`);
  if (sequence && (index < 0 || index >= sequence.length))
    fail(`There is no element ${index}: its size is ${sequence.length}.`);
  return (
    (sequence?.elements ?? ownedPointer(holder) ?? holder).element(index) ??
    fail(`${datum.type.name} points at nothing that can be shown.`)
  );
}

function indexOf(datum: Datum): number {
  const index = datum.referent();
  if (!('signed' in index.type)) fail(`${datum.type.name} is not an index.`);
  const value = index.integer();
  return typeof value === 'string' ? fail(`The index is unavailable: ${value}.`) : Number(value);
}

function fail(message: string): never {
  throw new ExpressionError(message);
}
