// The postfix language of Windows frame data, which Breakpad also uses for its CFI rules.
import { CPUS } from '../model/cpu';
import type { UnwindInput } from './symbol-table';

/** Undefined stands for a value that cannot be known, and spreads to whatever is computed from it. */
type Value = bigint | undefined;

const OPERATORS = new Map<string, (left: bigint, right: bigint) => Value>([
  ['+', (left, right) => left + right],
  ['-', (left, right) => left - right],
  ['*', (left, right) => left * right],
  ['/', (left, right) => (right === 0n ? undefined : left / right)],
  ['%', (left, right) => (right === 0n ? undefined : left % right)],
  ['@', (left, right) => left & -right],
]);

export function postfixTokens(text: string): string[] {
  // Some versions of MSVC leave out the space after an assignment.
  return text.replaceAll('=', ' = ').match(/\S+/g) ?? [];
}

interface PostfixResult {
  /** What is left on top of the stack. */
  value: Value;
  assigned: Map<string, Value>;
}

export function runPostfix(
  tokens: readonly string[],
  { cpu, memory }: Pick<UnwindInput, 'cpu' | 'memory'>,
  variable: (name: string) => Value,
): PostfixResult {
  const { pointerSize } = CPUS[cpu];
  const wrap = (value: Value): Value =>
    value === undefined ? value : BigInt.asUintN(pointerSize * 8, value);
  const assigned = new Map<string, Value>();
  const stack: (Value | string)[] = [];
  const pop = (): Value => {
    const top = stack.pop();
    if (typeof top !== 'string') return top;
    if (/^-?\d{1,20}$/.test(top)) return wrap(BigInt(top));
    return assigned.has(top) ? assigned.get(top) : variable(top);
  };

  for (const token of tokens) {
    const operator = OPERATORS.get(token);
    if (operator) {
      const [right, left] = [pop(), pop()];
      stack.push(left === undefined || right === undefined ? undefined : wrap(operator(left, right)));
    } else if (token === '^') {
      const address = pop();
      stack.push(address === undefined ? undefined : memory.readUnsigned(address, pointerSize));
    } else if (token === '=') {
      const [value, name] = [pop(), stack.pop()];
      if (typeof name === 'string') assigned.set(name, value);
    } else {
      stack.push(token);
    }
  }
  return { value: pop(), assigned };
}
