// Works out which memory access failed, from what the OS reported and what the instruction was doing.
import { hex } from '../../model/hex';
import type { Instruction, MemoryAccess } from '../disassembly/instruction';
import type { Scene } from './scene';

export interface Fault {
  address?: bigint;
  access?: 'read' | 'write' | 'execute';
  /** The register that the address was built on. */
  pointer?: { register: string; value: bigint };
  instruction?: Instruction;
  operand?: MemoryAccess;
  evidence: string[];
}

const MEMORY_FAULT =
  /SEGV|SIGBUS|EXC_BAD_ACCESS|EXCEPTION_(?:ACCESS_VIOLATION|IN_PAGE_ERROR|GUARD_PAGE|DATATYPE_MISALIGNMENT)/;
/** The signal came from `kill` or `raise`, so what looks like an address is the sender's id. */
const SENT_SIGNAL = /\bSI_(?!KERNEL)/;
/** On a general protection fault the CPU gives no address, and each OS makes one up. */
const PROTECTION_FAULT = /SI_KERNEL|EXC_I386_GPFLT/;
const ALL_ONES = BigInt.asUintN(64, -1n);
/** One access may reach this far past its address. */
const WIDEST_ACCESS = 64n;

export function isMemoryFault({ reason: { type } }: Scene): boolean {
  return MEMORY_FAULT.test(type) && !SENT_SIGNAL.test(type);
}

export function isCanonical(address: bigint): boolean {
  return BigInt.asUintN(64, BigInt.asIntN(48, address)) === address;
}

export async function faultOf(scene: Scene): Promise<Fault | undefined> {
  if (!isMemoryFault(scene)) return undefined;
  const { reason, registers, instructionPointer } = scene;
  const isAmd64 = scene.crash.system.cpu === 'amd64';
  const isMadeUp = PROTECTION_FAULT.test(reason.type) || (isAmd64 && reason.address === ALL_ONES);
  const reported = isMadeUp ? undefined : reason.address;
  if (reason.access === 'execute' || (reported !== undefined && reported === instructionPointer)) {
    return {
      address: reported,
      access: 'execute',
      evidence: [`The instruction pointer is ${hex(reported ?? 0)}.`],
    };
  }

  const instruction = await scene.instruction();
  const accesses = (instruction?.accesses ?? []).map((operand) => ({
    operand,
    address: operand.addressWith(registers),
  }));
  const matching = accesses.find(
    ({ address }) => reported !== undefined && address !== undefined && reaches(address, reported),
  );
  // Writers that do not record the signal's code report such a fault at address zero.
  const wild =
    isAmd64 && !reported
      ? accesses.find(({ address }) => address !== undefined && !isCanonical(address))
      : undefined;
  const chosen = matching ?? wild;
  if (instruction && !chosen && !reported) {
    const jump = await wildJump(scene, instruction);
    if (jump) return jump;
  }
  const only = isMadeUp && accesses.length === 1 ? accesses[0] : undefined;
  const { operand, address } = chosen ?? only ?? {};
  const register = operand?.base ?? operand?.index;
  const value = register === undefined ? undefined : registers[register];
  const pointer = register === undefined || value === undefined ? undefined : { register, value };
  const evidence = instruction && operand ? [describe(scene, instruction, operand)] : [];
  if (!matching && address !== undefined) {
    evidence.push(
      `The CPU reports no address for this kind of fault; ${hex(address)} comes from the instruction.`,
    );
  }
  return {
    address: matching ? reported : (address ?? reported),
    // Windows calls every general protection fault a read.
    access: operand?.access ?? (isMadeUp ? undefined : reason.access),
    pointer,
    instruction,
    operand,
    evidence,
  };
}

function reaches(address: bigint, reported: bigint): boolean {
  // arm64 ignores the top byte, and some systems leave it out of what they report.
  const distance = BigInt.asUintN(56, reported - address);
  return distance < WIDEST_ACCESS;
}

/** amd64 refuses a jump to an impossible address before it is taken. */
async function wildJump(scene: Scene, instruction: Instruction): Promise<Fault | undefined> {
  const { kind, operand, accesses, text } = instruction;
  if (scene.crash.system.cpu !== 'amd64' || (kind !== 'call' && kind !== 'jump' && kind !== 'return'))
    return undefined;
  const slot = accesses.find(({ access }) => access === 'read')?.addressWith(scene.registers);
  const address = operand ? scene.registers[operand.register] : slot && (await scene.readUnsigned(slot));
  if (!address || isCanonical(address)) return undefined;
  return {
    address,
    access: 'execute',
    instruction,
    evidence: [`The instruction "${text}" was to continue at ${hex(address)}.`],
  };
}

function describe({ registers }: Scene, { text }: Instruction, { base, index }: MemoryAccess): string {
  const values = [...new Set([base, index])].flatMap((name) => {
    const value = name === undefined ? undefined : registers[name];
    return value === undefined ? [] : `${name} = ${hex(value)}`;
  });
  return `The instruction is "${text}"${values.length > 0 ? `, with ${values.join(' and ')}` : ''}.`;
}
