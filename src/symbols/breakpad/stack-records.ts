// STACK CFI and STACK WIN records as unwind rules.
import { CPUS, type Cpu, type Registers } from '../../model/cpu';
import { postfixTokens, runPostfix } from '../postfix';
import type { UnwindInput, UnwindResult, UnwindRule } from '../symbol-table';
import type { WindowsFrameData } from '../windows-frame-data';
import { splitRecord } from './sym-text';

/** Postfix expressions by what they compute: `.cfa`, `.ra` or a register. */
type Expressions = Map<string, string[]>;

const ALIASES: Partial<Record<Cpu, Map<string, string>>> = {
  arm: new Map(Object.entries({ fp: 'r11', r13: 'sp', r14: 'lr', r15: 'pc' })),
  arm64: new Map(Object.entries({ x29: 'fp', x30: 'lr', x31: 'sp' })),
};

/** The rule at `address`, from a STACK CFI INIT record and the changes that follow it. */
export function cfiRule(
  lines: Iterable<string>,
  address: number,
  isWindows: boolean,
): UnwindRule | undefined {
  let expressions: Expressions | undefined;
  for (const line of lines) {
    const [stack, cfi, start = '', ...rest] = postfixTokens(line);
    if (!expressions) addExpressions((expressions = new Map<string, string[]>()), rest);
    else if (stack !== 'STACK' || cfi !== 'CFI' || start === 'INIT') break;
    else if (parseInt(start, 16) <= address) addExpressions(expressions, rest);
  }
  const found = expressions;
  // dump_syms drops what it cannot express, such as the rules of a signal trampoline.
  return found?.has('.cfa') ? { unwind: (callee) => applyCfi(found, callee, isWindows) } : undefined;
}

function addExpressions(expressions: Expressions, tokens: string[]): void {
  let current: string[] = [];
  for (const token of tokens) {
    if (token.endsWith(':')) expressions.set(token.slice(0, -1), (current = []));
    else current.push(token);
  }
}

function applyCfi(
  expressions: Expressions,
  callee: UnwindInput,
  isWindows: boolean,
): UnwindResult | undefined {
  const { registers: known, instructionPointer, stackPointer, linkRegister } = CPUS[callee.cpu];
  const registerOf = (token: string): string | undefined => {
    const bare = token.replace(/^\$/, '');
    const name = ALIASES[callee.cpu]?.get(bare) ?? bare;
    return known.includes(name) ? name : undefined;
  };
  const evaluate = (tokens: string[], cfa?: bigint): bigint | undefined =>
    runPostfix(tokens, callee, (name) => (name === '.cfa' ? cfa : callee.registers[registerOf(name) ?? '']))
      .value;

  // Without a rule, the return address is still in the link register; where there is none, it is undefined.
  const returnAddress = expressions.get('.ra') ?? [linkRegister ?? '.undef'];
  if (returnAddress[0] === '.undef') return { outermost: true };
  const cfa = evaluate(expressions.get('.cfa') ?? []);
  const caller = evaluate(returnAddress, cfa);
  if (cfa === undefined || caller === undefined) return undefined;

  const registers: Registers = { [stackPointer]: cfa };
  for (const [target, tokens] of expressions) {
    const register = registerOf(target);
    if (register) registers[register] = evaluate(tokens, cfa);
  }
  registers[instructionPointer] = caller;
  // Breakpad's dump_syms for Windows writes only `.cfa` and `.ra`, whatever the function saves.
  return { registers, omitsSaves: isWindows && expressions.size <= 2 };
}

/** `STACK WIN type rva size prologue epilogue parameters saved locals max_stack has_program program_or_ebp` */
export function parseWindowsFrame(line: string, address: number): WindowsFrameData {
  const fields = splitRecord(line, 12);
  const field = (index: number): number => parseInt(fields[index] ?? '', 16) >>> 0;
  return {
    parameterSize: field(7),
    savedRegisterSize: field(8),
    localSize: field(9),
    ...(field(11) === 0
      ? { allocatesBasePointer: field(12) !== 0, inPrologue: address < field(3) + field(5) }
      : { program: fields[12] }),
  };
}
