import * as iced from 'iced-x86';
import type { Decoder, Instruction, MemoryAccess, RegisterPart } from './instruction';

const { FlowControl, Mnemonic, OpAccess, OpKind, Register, RegisterExt } = iced;

const WRITES = [OpAccess.Write, OpAccess.CondWrite, OpAccess.ReadWrite, OpAccess.ReadCondWrite];
const TRAPS = [Mnemonic.Ud0, Mnemonic.Ud1, Mnemonic.Ud2, Mnemonic.Int3, Mnemonic.Int, Mnemonic.Hlt];
const IMMEDIATES = [OpKind.Immediate32, OpKind.Immediate64, OpKind.Immediate32to64];
const NEAR_BRANCHES = [OpKind.NearBranch32, OpKind.NearBranch64];
const FLOWS = new Map<iced.FlowControl, Instruction['kind']>([
  [FlowControl.Call, 'call'],
  [FlowControl.IndirectCall, 'call'],
  [FlowControl.UnconditionalBranch, 'jump'],
  [FlowControl.ConditionalBranch, 'jump'],
  [FlowControl.IndirectBranch, 'jump'],
  [FlowControl.Return, 'return'],
]);

/** Runs `use`, then frees the object's WebAssembly memory. */
function using<Value extends { free(): void }, Result>(value: Value, use: (value: Value) => Result): Result {
  try {
    return use(value);
  } finally {
    value.free();
  }
}

export class X86Decoder implements Decoder {
  readonly longestInstruction = 15;
  private readonly formatter = new iced.Formatter(iced.FormatterSyntax.Intel);
  private readonly infos = new iced.InstructionInfoFactory();

  constructor(private readonly bits: 32 | 64) {
    Object.assign(this.formatter, {
      hexPrefix: '0x',
      hexSuffix: '',
      uppercaseHex: false,
      spaceAfterOperandSeparator: true,
      branchLeadingZeros: false,
      showBranchSize: false,
    });
  }

  decode(code: Uint8Array, address: bigint): Instruction[] {
    return using(new iced.Decoder(this.bits, code, iced.DecoderOptions.None), (decoder) => {
      const instructions: Instruction[] = [];
      decoder.ip = address;
      while (decoder.canDecode) {
        const instruction = using(decoder.decode(), (decoded) => this.describe(decoded));
        if (decoder.lastError !== iced.DecoderError.NoMoreBytes) instructions.push(instruction);
      }
      return instructions;
    });
  }

  private describe(decoded: iced.Instruction): Instruction {
    return using(this.infos.info(decoded), (info) => ({
      address: decoded.ip,
      length: decoded.length,
      text: this.formatter.format(decoded),
      kind: kindOf(decoded),
      target: NEAR_BRANCHES.includes(decoded.op0Kind) ? decoded.nearBranchTarget : undefined,
      operand: decoded.op0Kind === OpKind.Register ? this.partOf(decoded.op0Register) : undefined,
      accesses: (info.usedMemory() as iced.UsedMemory[]).map((used) =>
        using(used, () => this.accessOf(used)),
      ),
      writes: (info.usedRegisters() as iced.UsedRegister[]).flatMap((used) =>
        using(used, () => (WRITES.includes(used.access) ? (this.nameOf(used.register) ?? []) : [])),
      ),
      sets: this.constantOf(decoded),
    }));
  }

  private accessOf(used: iced.UsedMemory): MemoryAccess {
    const [base, index] = [this.nameOf(used.base), this.nameOf(used.index)];
    const { scale } = used;
    const displacement = BigInt.asIntN(this.bits, used.displacement);
    const hasSegmentBase = used.segment === Register.FS || used.segment === Register.GS;
    return {
      // An instruction that reads and then writes faults as a write.
      access: WRITES.includes(used.access) ? 'write' : 'read',
      size: iced.MemorySizeExt.size(used.memorySize) || undefined,
      base,
      index,
      displacement,
      addressWith: (registers) => {
        const [start, count] = [base, index].map((name) => (name === undefined ? 0n : registers[name]));
        if (hasSegmentBase || start === undefined || count === undefined) return undefined;
        return BigInt.asUintN(this.bits, start + count * BigInt(scale) + displacement);
      },
    };
  }

  private constantOf(decoded: iced.Instruction): Instruction['sets'] {
    const target = decoded.op0Kind === OpKind.Register ? this.partOf(decoded.op0Register) : undefined;
    if (!target || target.bits < 32) return undefined;
    const { register } = target;
    if (decoded.mnemonic === Mnemonic.Lea && decoded.isIpRelMemoryOperand) {
      return { register, value: decoded.ipRelMemoryAddress };
    }
    if (decoded.mnemonic !== Mnemonic.Mov) return undefined;
    if (decoded.op1Kind === OpKind.Register)
      return { register, base: this.nameOf(decoded.op1Register), value: 0n };
    return IMMEDIATES.includes(decoded.op1Kind) ? { register, value: decoded.immediate(1) } : undefined;
  }

  private partOf(register: iced.Register): RegisterPart | undefined {
    const name = this.nameOf(register);
    // ah and its kin are not the low bits of their register.
    const isHighByte = register >= Register.AH && register <= Register.BH;
    return name === undefined || isHighByte
      ? undefined
      : { register: name, bits: RegisterExt.size(register) * 8 };
  }

  private nameOf(register: iced.Register): string | undefined {
    if (register === Register.None) return undefined;
    const full = this.bits === 64 ? RegisterExt.fullRegister(register) : RegisterExt.fullRegister32(register);
    return Register[full].toLowerCase();
  }
}

function kindOf({ isInvalid, mnemonic, flowControl }: iced.Instruction): Instruction['kind'] {
  if (isInvalid) return 'invalid';
  if (mnemonic === Mnemonic.Div || mnemonic === Mnemonic.Idiv) return 'divide';
  return TRAPS.includes(mnemonic) ? 'trap' : (FLOWS.get(flowControl) ?? 'other');
}
