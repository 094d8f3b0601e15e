import type { Cpu, Registers } from '../../model/cpu';
import type { CodeMap } from '../../unwind/code-map';
import type { Decoder, Instruction } from './instruction';

const THUMB_STATE = 0x20n;
/** A function that starts further back than this is not decoded from its start. */
const LONGEST_RUN_UP = 4096n;

/** The disassemblers are large, so each loads on first use. */
const DECODERS = {
  x86: async () => new (await import('./x86-decoder')).X86Decoder(32),
  amd64: async () => new (await import('./x86-decoder')).X86Decoder(64),
  arm: async () => (await import('./arm-decoder')).armDecoder('arm'),
  thumb: async () => (await import('./arm-decoder')).armDecoder('thumb'),
  arm64: async () => (await import('./arm-decoder')).armDecoder('arm64'),
} satisfies Record<string, () => Promise<Decoder>>;

const loaded = new Map<keyof typeof DECODERS, Promise<Decoder>>();

/** Instructions by address, from the dump or else the local binary. */
export class CodeReader {
  private readonly set: keyof typeof DECODERS;

  /** On 32-bit ARM, the thread's `context` tells which instruction set it was running. */
  constructor(
    private readonly code: CodeMap,
    cpu: Cpu,
    context: Registers | undefined,
  ) {
    this.set = cpu === 'arm' && (context?.cpsr ?? 0n) & THUMB_STATE ? 'thumb' : cpu;
  }

  /** Up to `count` instructions from `address` on. */
  async from(address: bigint, count: number): Promise<Instruction[]> {
    if ((await this.bytes(address, 1)).length === 0) return [];
    const decoder = await this.decoder();
    return decoder
      .decode(await this.bytes(address, count * decoder.longestInstruction), address)
      .slice(0, count);
  }

  /** Up to `count` instructions that end exactly at `address`. */
  async before(address: bigint, count: number): Promise<Instruction[]> {
    if (count === 0 || (await this.bytes(address - 1n, 1)).length === 0) return [];
    const decoder = await this.decoder();
    const functionStart = await this.code.withSymbols(() => this.code.functionStart(address - 1n));
    const isFixedLength = this.set === 'arm' || this.set === 'arm64';
    const runUps =
      functionStart !== undefined && address - functionStart <= LONGEST_RUN_UP
        ? [Number(address - functionStart)]
        : [];
    // Variable-length code has no boundaries to find from behind, but falls into step within a few instructions.
    const step = isFixedLength ? 4 : this.set === 'thumb' ? 2 : 1;
    for (let runUp = count * decoder.longestInstruction; runUp > 0; runUp -= step) runUps.push(runUp);

    for (const runUp of runUps) {
      const bytes = await this.bytes(address - BigInt(runUp), runUp);
      if (bytes.length < runUp) continue;
      const instructions = decoder.decode(bytes, address - BigInt(runUp)).slice(-count);
      const last = instructions.at(-1);
      const isSound = isFixedLength || instructions.every(({ kind }) => kind !== 'invalid');
      if (last && last.address + BigInt(last.length) === address && isSound) return instructions;
    }
    return [];
  }

  private bytes(address: bigint, length: number): Promise<Uint8Array> {
    return this.code.withSymbols(() => this.code.readAvailable(address, length));
  }

  private decoder(): Promise<Decoder> {
    const decoder = loaded.get(this.set) ?? DECODERS[this.set]();
    loaded.set(this.set, decoder);
    return decoder;
  }
}
