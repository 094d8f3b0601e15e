// The addresses of variables that count from a register. Records hold for a frame that stands, and say so
// of prologues and epilogues too, so each address is checked against the state of the frame.
import { CPUS, type Cpu } from '../../model/cpu';
import type { PeImage } from '../pe/image';
import { postfixTokens, runPostfix } from '../postfix';
import type { Storage, Unavailable, VariableFrame } from '../variables';
import type { ProcedurePlace } from './compiland';
import { codeAt, isInEpilogue, savedArguments } from './frame-code';
import type { FrameProcedure } from './frame-procedure';
import { registerPart, VFRAME } from './registers';

/** The place in a function at which a frame has stopped. */
export interface FramePlace extends ProcedurePlace {
  cpu: Cpu;
  rva: number;
  functionRva: number | undefined;
  layout: FrameProcedure | undefined;
  /** The major version of the compiler, if it is MSVC. */
  msvcVersion: number | undefined;
  /** x86's FrameData program. */
  frameProgram(): string | undefined;
  image: PeImage | undefined;
}

interface Slot {
  /** A CodeView register number. */
  base: number;
  offset: number;
  /** It counts from the stack pointer as the function found it. */
  isAtEntry: boolean;
  /** The slot is listed for all of the function, and its variable is one of the function's own arguments. */
  isArgumentHome: boolean;
}

/** From Visual Studio 2015 on, optimised functions are marked as such. */
const FIRST_MARKING_VERSION = 19;

export function locateSlot(place: FramePlace, frame: VariableFrame, slot: Slot): Storage {
  const unavailable = (reason: Unavailable): Storage => ({ kind: 'unavailable', reason });
  const name = slot.base === VFRAME ? 'vframe' : registerPart(place.cpu, slot.base)?.register;
  if (typeof name !== 'string') return unavailable('cannot be read');
  const base = name === 'vframe' ? virtualFrame(place, frame) : frame.registers[name];
  if (base === undefined) return unavailable('register not recovered');
  if (!slot.isAtEntry && isFrameBase(place, slot.base, name)) {
    if (place.chunk === 0 && place.offset < (place.procedure.body?.start ?? 0))
      return unavailable('not yet initialised');
    if (!frameStands(place, frame, name, base)) return unavailable('optimised out');
  }
  const address = BigInt.asUintN(CPUS[place.cpu].pointerSize * 8, base + BigInt(slot.offset));
  return slot.isArgumentHome && isUnwrittenHome(place, frame, address)
    ? unavailable('optimised out')
    : { kind: 'memory', address };
}

/** clang also counts from registers that point anywhere. */
function isFrameBase({ cpu, layout, msvcVersion }: FramePlace, number: number, name: string): boolean {
  if (msvcVersion !== undefined || name === CPUS[cpu].stackPointer || name === 'vframe' || name === 'fp')
    return true;
  return number === layout?.localBase || number === layout?.argumentBase;
}

function frameStands(place: FramePlace, frame: VariableFrame, name: string, base: bigint): boolean {
  const { cpu, layout } = place;
  const { instructionPointer, stackPointer } = CPUS[cpu];
  const { cfa, registers } = frame;
  const isInterrupted = registers[instructionPointer] === frame.moduleBase + BigInt(place.rva);
  const hasFrame = cpu === 'x86' || layout?.size !== 0;
  if (
    isInterrupted &&
    hasFrame &&
    cpu !== 'arm64' &&
    isInEpilogue(codeAt(place.image, frame, place.rva - 1), cpu === 'amd64')
  )
    return false;
  const sp = registers[stackPointer];
  if (cfa === undefined || sp === undefined || (!isInterrupted && name !== stackPointer)) return true;
  if (cpu !== 'x86' && cfa - sp < BigInt((layout?.size ?? 0) + (cpu === 'amd64' ? 8 : 0))) return false;
  // A base above the frame is the caller's. Only a handler such as `f$catch$0` works in another's frame.
  return base < cfa || name === stackPointer || place.procedure.name.includes('$');
}

function virtualFrame(place: FramePlace, frame: VariableFrame): bigint | undefined {
  if (place.cpu !== 'x86') return undefined;
  const returnSlot = frame.cfa === undefined ? undefined : frame.cfa - 4n;
  const program = place.frameProgram();
  if (!program) return undefined;
  const { assigned } = runPostfix(postfixTokens(program), frame, (name) =>
    name.startsWith('.raSearch') ? returnSlot : frame.registers[name.slice(1)],
  );
  return assigned.get('$T0');
}

/** On x64, MSVC lists the caller's slot for a register argument even if the function never saves it there. */
function isUnwrittenHome(place: FramePlace, frame: VariableFrame, address: bigint): boolean {
  const { cpu, layout, msvcVersion, procedure, functionRva } = place;
  if (cpu !== 'amd64' || msvcVersion === undefined) return false;
  if (msvcVersion >= FIRST_MARKING_VERSION && !procedure.isOptimised) return false;
  const { rsp } = frame.registers;
  const firstSlot =
    frame.cfa ??
    (rsp !== undefined && layout && !layout.hasAlloca ? rsp + BigInt(layout.size + 8) : undefined);
  if (firstSlot === undefined) return true;
  const slot = Number((address - firstSlot) >> 3n);
  if (slot < 0 || slot > 3) return false;
  return functionRva === undefined || !savedArguments(codeAt(place.image, frame, functionRva)).has(slot);
}
