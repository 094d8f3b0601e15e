import { CPUS, type Registers } from '../../model/cpu';
import { crashingThreadOf, type Crash, type CrashReason } from '../../model/crash';
import type { DiagnosisKind } from '../../model/diagnosis';
import type { Frame } from '../../model/frame';
import { isSystemFrame } from '../../model/system-code';
import type { CodeMap } from '../../unwind/code-map';
import { CodeReader } from '../disassembly/code-reader';
import type { Instruction } from '../disassembly/instruction';
import { shortName } from '../short-name';

/** What one rule concludes. The summary is made of `what`, the place and `detail`. */
export interface Finding {
  kind: DiagnosisKind;
  what: string;
  detail?: string;
  evidence: (string | false | undefined)[];
  guessed?: boolean;
  /** The program stopped itself, so the frames on top are only the means. */
  deliberate?: boolean;
  /** Where it happened, if that is not the first frame outside the system's code. */
  place?: Frame;
}

export type Rule = (scene: Scene) => Promise<Finding | undefined> | Finding | undefined;

const LONGEST_TEXT = 1024;

/** The facts about the crashing thread that the rules weigh. */
export class Scene {
  readonly frames: readonly Frame[];
  readonly registers: Readonly<Registers>;
  readonly pointerSize: 4 | 8;
  readonly reader?: CodeReader;
  /** The index of the first frame outside the system's and the runtime's code, or -1. */
  readonly ownIndex: number;
  private decoded?: Promise<Instruction[]>;

  constructor(
    readonly crash: Crash,
    readonly reason: CrashReason,
    readonly code: CodeMap,
  ) {
    const { cpu } = crash.system;
    const thread = crashingThreadOf(crash);
    this.frames = thread?.frames ?? [];
    this.registers = thread?.context ?? {};
    this.pointerSize = cpu ? CPUS[cpu].pointerSize : 8;
    this.reader = cpu && new CodeReader(code, cpu, thread?.context);
    this.ownIndex = this.frames.findIndex(
      (frame) => (frame.function ?? frame.module ?? frame.file) !== undefined && !isSystemFrame(frame, crash),
    );
  }

  get instructionPointer(): bigint | undefined {
    return this.crash.system.cpu && this.registers[CPUS[this.crash.system.cpu].instructionPointer];
  }

  get stackPointer(): bigint | undefined {
    return this.crash.system.cpu && this.registers[CPUS[this.crash.system.cpu].stackPointer];
  }

  /** The instruction at which the thread stopped. */
  async instruction(): Promise<Instruction | undefined> {
    const address = this.instructionPointer;
    if (address !== undefined) this.decoded ??= this.reader?.from(address, 1);
    return (await this.decoded)?.[0];
  }

  /**
   * The name of a function near the top of the stack that matches. A scanned frame may be a leftover,
   * so a match at or below one is not certain.
   */
  findCall(pattern: RegExp): { name: string; index: number; certain: boolean } | undefined {
    const NEAR_TOP = 32;
    let certain = true;
    for (const [index, { function: full, trust }] of this.frames.slice(0, NEAR_TOP).entries()) {
      certain &&= trust !== 'scan';
      const name = full && shortName(full, Infinity);
      if (name && pattern.test(name)) return { name, index, certain };
    }
    return undefined;
  }

  /** From the dump, or else the local binary, which holds only what was there before the program ran. */
  async readUnsigned(address: bigint, size: 4 | 8 = this.pointerSize): Promise<bigint | undefined> {
    const bytes = await this.code.withSymbols(() => this.code.readCode(address, size));
    return bytes?.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
  }

  /** A NUL-terminated string, if what is there reads as text. */
  async readText(
    address: bigint | undefined,
    encoding: 'utf-8' | 'utf-16le' = 'utf-8',
  ): Promise<string | undefined> {
    if (!address) return undefined;
    const bytes = await this.code.withSymbols(() => this.code.readAvailable(address, LONGEST_TEXT));
    const [text, rest] = new TextDecoder(encoding).decode(bytes).split('\0', 2);
    return text && rest !== undefined && !/[^\P{Cc}\t\r\n]|\ufffd/u.test(text) ? text : undefined;
  }
}
