import loadCapstone, { type Disassembler } from '@alexaltea/capstone-js';
import { describeArm64 } from './arm64-operands';
import type { Decoder, Instruction } from './instruction';

type ArmInstructionSet = 'arm' | 'thumb' | 'arm64';

export async function armDecoder(set: ArmInstructionSet): Promise<Decoder> {
  const capstone = await loadCapstone();
  const disassembler = new capstone.Capstone(
    set === 'arm64' ? capstone.ARCH_ARM64 : capstone.ARCH_ARM,
    set === 'thumb' ? capstone.MODE_THUMB : capstone.MODE_ARM,
  );
  return { longestInstruction: 4, decode: (code, address) => decode(disassembler, set, code, address) };
}

function decode(
  disassembler: Disassembler,
  set: ArmInstructionSet,
  code: Uint8Array,
  start: bigint,
): Instruction[] {
  const instructions: Instruction[] = [];
  let offset = 0;
  const add = (length: number, text: string, meaning: Partial<Instruction>): void => {
    instructions.push({
      address: start + BigInt(offset),
      length,
      text,
      kind: 'other',
      accesses: [],
      writes: [],
      ...meaning,
    });
    offset += length;
  };
  while (offset < code.length) {
    const run = tryDisassemble(disassembler, code.subarray(offset), start + BigInt(offset));
    for (const { size, mnemonic, op_str: operands } of run) {
      const meaning = set === 'arm64' ? describeArm64(mnemonic, operands) : describeArm32(mnemonic);
      add(size, `${mnemonic} ${operands}`.trim(), meaning);
    }
    if (code.length - offset < 4) break;
    if (run.length === 0) add(set === 'thumb' ? 2 : 4, '(bad)', { kind: 'invalid' });
  }
  return instructions;
}

function tryDisassemble(
  disassembler: Disassembler,
  code: Uint8Array,
  address: bigint,
): ReturnType<Disassembler['disasm']> {
  try {
    return disassembler.disasm(code, address);
  } catch {
    return [];
  }
}

function describeArm32(mnemonic: string): Partial<Instruction> {
  return /^(?:udf|bkpt|trap)/.test(mnemonic) ? { kind: 'trap' } : {};
}
