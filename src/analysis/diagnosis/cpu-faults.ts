// Faults that the CPU raises for an instruction itself, not for the memory that it touches.
import type { Instruction } from '../disassembly/instruction';
import type { Rule, Scene } from './scene';

const INTEGER_DIVISION = /FPE_INTDIV|INT(?:EGER)?_DIVIDE_BY_ZERO|EXC_I386_DIV/;
const FLOAT_DIVISION = /FPE_FLTDIV|(?:FLT|FLOAT)_DIVIDE_BY_ZERO|EXC_ARM_FP_DZ/;
const ILLEGAL = /SIGILL|(?:ILLEGAL|PRIV|PRIVILEGED)_INSTRUCTION|EXC_BAD_INSTRUCTION/;
const BREAKPOINT = /SIGTRAP|_BREAKPOINT/;

const quoted = (instruction: Instruction | undefined): string | undefined =>
  instruction && `The instruction is "${instruction.text}".`;

export const division: Rule = async (scene) => {
  const { type } = scene.reason;
  if (FLOAT_DIVISION.test(type)) return { kind: 'divide-by-zero', what: 'Divided by zero', evidence: [] };
  if (!INTEGER_DIVISION.test(type) && type !== 'SIGFPE') return undefined;
  const instruction = await scene.instruction();
  const divisor = instruction?.kind === 'divide' ? divisorOf(scene, instruction) : undefined;
  // x86 raises the same fault for a quotient that does not fit.
  if (divisor) {
    const evidence = [
      quoted(instruction),
      'The divisor is not zero, so the quotient was too large, as in INT_MIN / -1.',
    ];
    return { kind: 'unknown', what: 'Overflowed a division', evidence };
  }
  return {
    kind: 'divide-by-zero',
    what: 'Divided by zero',
    evidence: [quoted(instruction), divisor === 0n && 'Its divisor is 0.'],
    guessed: divisor === undefined && type === 'SIGFPE',
  };
};

function divisorOf(
  { registers, code }: Scene,
  { operand, accesses: [access] }: Instruction,
): bigint | undefined {
  const value = operand && registers[operand.register];
  if (operand) return value === undefined ? undefined : BigInt.asUintN(operand.bits, value);
  const address = access?.addressWith(registers);
  const size = ([1, 2, 4, 8] as const).find((bytes) => bytes === access?.size);
  return address === undefined || !size ? undefined : code.memory?.readUnsigned(address, size);
}

export const illegalInstruction: Rule = async (scene) => {
  if (!ILLEGAL.test(scene.reason.type)) return undefined;
  const instruction = await scene.instruction();
  const kind = 'illegal-instruction';
  if (instruction?.kind === 'trap') {
    const evidence = [
      quoted(instruction),
      'Compilers put it where a check has failed, or where code should never arrive.',
    ];
    return { kind, what: 'Ran into a trap instruction', evidence };
  }
  const meaning =
    instruction?.kind === 'invalid'
      ? 'The bytes there are no instruction: the code is damaged, or a jump went astray.'
      : 'This CPU may lack it, or only the kernel may use it.';
  return {
    kind,
    what: 'Ran an illegal instruction',
    evidence: [instruction?.kind !== 'invalid' && quoted(instruction), instruction && meaning],
  };
};

export const breakpoint: Rule = ({ reason }) =>
  BREAKPOINT.test(reason.type)
    ? {
        kind: 'abort',
        what: 'Stopped at a breakpoint instruction',
        detail: reason.message,
        evidence: [
          'With no debugger attached this ends the program. A failed check often does it on purpose.',
        ],
        deliberate: true,
      }
    : undefined;
