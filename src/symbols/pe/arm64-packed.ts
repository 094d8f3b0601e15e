// A function with the canonical prologue is described by a few fields in its `.pdata` entry.
import { allocate, FP, LR, NOP, push, store, type Arm64Step } from './arm64-codes';

const CR = { NO_LR: 0, LR_WITH_REGISTERS: 1, SIGNED_FRAME_RECORD: 2, FRAME_RECORD: 3 } as const;
const LARGEST_IMMEDIATE = 4080;
const LARGEST_PRE_INDEX = 512;

/** Both lists are in the order of unwinding. */
export function expandPackedData(packed: number): { prologue: Arm64Step[]; epilogue: Arm64Step[] } {
  const regF = (packed >>> 13) & 7;
  const regI = (packed >>> 16) & 15;
  const homesArguments = ((packed >>> 20) & 1) === 1;
  const cr = (packed >>> 21) & 3;
  const frameSize = (packed >>> 23) * 16;

  const integers = Array.from({ length: regI }, (_, index) => 19 + index);
  if (cr === CR.LR_WITH_REGISTERS) integers.push(LR);
  const floatCount = regF === 0 ? 0 : regF + 1;
  const savedSize = ((integers.length + floatCount + (homesArguments ? 8 : 0)) * 8 + 15) & ~15;

  const saves: Arm64Step[] = [];
  // No instruction both lowers sp and stores x19 with lr.
  if (regI === 1 && cr === CR.LR_WITH_REGISTERS) saves.push(allocate(savedSize));
  const save = (registers: number[], offset: number): Arm64Step =>
    saves.length === 0 ? push(registers, savedSize) : store(registers, offset);
  for (let at = 0; at < integers.length; at += 2) saves.push(save(integers.slice(at, at + 2), at * 8));
  for (let at = 0; at < floatCount; at += 2) saves.push(save([], 0));
  const homing: Arm64Step[] = homesArguments ? [NOP, NOP, NOP, NOP] : [];
  if (homesArguments && saves.length === 0) {
    saves.push(allocate(savedSize));
    homing.pop();
  }

  const hasFrameRecord = cr >= CR.SIGNED_FRAME_RECORD;
  const signing = cr === CR.SIGNED_FRAME_RECORD ? [NOP] : [];
  const locals = localSteps(frameSize - savedSize, hasFrameRecord);
  const setFrame: Arm64Step[] = hasFrameRecord ? [{ kind: 'set-frame', offset: 0 }] : [];
  return {
    prologue: [...signing, ...saves, ...homing, ...locals, ...setFrame].reverse(),
    epilogue: [...signing, ...saves, ...locals].reverse(),
  };
}

function localSteps(size: number, hasFrameRecord: boolean): Arm64Step[] {
  if (hasFrameRecord && size <= LARGEST_PRE_INDEX) return [push([FP, LR], size)];
  const steps = [Math.min(size, LARGEST_IMMEDIATE), size - LARGEST_IMMEDIATE]
    .filter((part) => part > 0)
    .map(allocate);
  return hasFrameRecord ? [...steps, store([FP, LR], 0)] : steps;
}
