import { CPUS, type Registers } from '../../model/cpu';
import type { UnwindInput, UnwindResult, UnwindRule } from '../symbol-table';
import { dwarfRegister, evaluateExpression, type ExpressionContext } from './expression';
import type { Fde } from './frame-entries';
import { rowAt, type FrameRow, type RegisterRule } from './frame-program';

/** The rule of an FDE at `address`. `loadAddress` is the module's, as linked. */
export function ruleOfFde(fde: Fde, address: number, loadAddress: number): UnwindRule {
  const row = rowAt(fde, address);
  return {
    interruptsCaller: fde.cie.isSignalFrame,
    unwind: (callee) => unwindRow(row, fde.cie.returnAddressRegister, callee, loadAddress),
  };
}

export function unwindRow(
  row: FrameRow,
  returnAddressRegister: number,
  { cpu, registers: calleeRegisters, memory, moduleBase }: UnwindInput,
  loadAddress: number,
): UnwindResult | undefined {
  const { dwarfRegisters, instructionPointer, stackPointer, linkRegister } = CPUS[cpu];
  const returnRule = row.registers.get(returnAddressRegister);
  if (returnRule?.kind === 'undefined') return { outermost: true };
  // Without a rule, only a link register can still hold the return address.
  if (!returnRule && dwarfRegisters[returnAddressRegister] !== linkRegister) return undefined;

  const context = { cpu, registers: calleeRegisters, memory, loadBias: moduleBase - BigInt(loadAddress) };
  const cfa = frameAddress(row, context);
  if (cfa === undefined) return undefined;
  const registers: Registers = { [stackPointer]: cfa };
  for (const [number, rule] of row.registers) {
    const name = dwarfRegisters[number];
    if (name && number !== returnAddressRegister) registers[name] = recover(rule, cfa, context);
  }
  const returnAddress = recover(
    returnRule ?? { kind: 'register', register: returnAddressRegister },
    cfa,
    context,
  );
  if (returnAddress === undefined || registers[stackPointer] === undefined) return undefined;
  registers[instructionPointer] = returnAddress;
  return { registers };
}

function frameAddress({ cfa }: FrameRow, context: ExpressionContext): bigint | undefined {
  if (cfa.expression) return evaluateExpression(cfa.expression, context);
  const base = dwarfRegister(context, cfa.register);
  return base === undefined ? undefined : offsetFrom(base, cfa.offset, context);
}

function recover(rule: RegisterRule, cfa: bigint, context: ExpressionContext): bigint | undefined {
  const load = (address: bigint | undefined): bigint | undefined =>
    address === undefined ? undefined : context.memory.readUnsigned(address, CPUS[context.cpu].pointerSize);
  switch (rule.kind) {
    case 'undefined':
      return undefined;
    case 'register':
      return dwarfRegister(context, rule.register);
    case 'offset':
      return load(offsetFrom(cfa, rule.offset, context));
    case 'val_offset':
      return offsetFrom(cfa, rule.offset, context);
    case 'expression':
      return load(evaluateExpression(rule.expression, context, cfa));
    case 'val_expression':
      return evaluateExpression(rule.expression, context, cfa);
  }
}

function offsetFrom(base: bigint, offset: number, { cpu }: ExpressionContext): bigint | undefined {
  return Number.isFinite(offset)
    ? BigInt.asUintN(8 * CPUS[cpu].pointerSize, base + BigInt(offset))
    : undefined;
}
