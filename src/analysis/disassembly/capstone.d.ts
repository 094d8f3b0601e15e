declare module '@alexaltea/capstone-js' {
  export interface Disassembler {
    /** Stops at the first bytes that are no instruction, and throws if those come first. */
    disasm(code: Uint8Array, address: bigint): { size: number; mnemonic: string; op_str: string }[];
  }

  export interface Capstone {
    ARCH_ARM: number;
    ARCH_ARM64: number;
    MODE_ARM: number;
    MODE_THUMB: number;
    Capstone: new (architecture: number, mode: number) => Disassembler;
  }

  export default function load(): Promise<Capstone>;
}
