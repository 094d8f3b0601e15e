import type { Registers } from '../../model/cpu';

/** What diagnosis needs to know of an instruction, on any CPU. Registers have the model's full-width names. */
export interface Instruction {
  address: bigint;
  length: number;
  text: string;
  /** `trap` stops the program on purpose; `invalid` is no instruction at all. */
  kind: 'call' | 'jump' | 'return' | 'divide' | 'trap' | 'invalid' | 'other';
  /** Where a direct call or jump goes. */
  target?: bigint;
  /** The register that an indirect call or jump goes through, or that a division divides by. */
  operand?: RegisterPart;
  accesses: MemoryAccess[];
  /** The registers that it changes. */
  writes: string[];
  /** Where it sets a register to a constant, or to another register plus one. */
  sets?: { register: string; base?: string; value: bigint };
}

export interface RegisterPart {
  register: string;
  bits: number;
}

export interface MemoryAccess {
  access: 'read' | 'write';
  size?: number;
  base?: string;
  index?: string;
  /** The constant part of the address, signed. */
  displacement: bigint;
  /** Undefined where that needs a register that is not known, such as a segment's base. */
  addressWith(registers: Readonly<Registers>): bigint | undefined;
}

export interface Decoder {
  longestInstruction: number;
  /** The instructions in `code`, which lies at `address`. One that is cut off at the end is left out. */
  decode(code: Uint8Array, address: bigint): Instruction[];
}
