// A frame's key, name, row and inspection.
import { CPUS } from '../../../model/cpu';
import type { Crash } from '../../../model/crash';
import type { Frame, FrameTrust } from '../../../model/frame';
import { hex } from '../../../model/hex';
import { baseName } from '../../../model/paths';
import { isSystemFrame } from '../../../model/system-code';
import type { StepDirection } from '../crash-api';
import type { FrameRow, FrameTarget, Inspection, RegisterView, Source } from '../views';
import { addressLabel, factsOf, joined, longText, shortLine } from './labels';
import { namePointer, targetOf } from './pointers';
import type { Scene } from './scene';
import { symbolStatus } from './symbol-status';

const FOUND_BY: Record<FrameTrust, string | undefined> = {
  context: 'The saved registers',
  cfi: 'Unwind data',
  frame_pointer: 'The frame pointer or link register',
  cfi_scan: 'Unwind data and a search of the stack',
  scan: 'A scan of the stack',
  prewalked: undefined,
};
const SCANNED = 'This frame was found by scanning the stack, so it may be left over from an earlier call.';
const LONGEST_PATH = 4096;

/** Stacks are numbered through the threads and on through the causes. */
export function framesOf({ threads, causes }: Crash, stack: number): readonly Frame[] {
  return (threads[stack] ?? causes[stack - threads.length])?.frames ?? [];
}

export const frameKey = (stack: number, index: number): string => `frame:${stack}:${index}`;

export function parseFrameKey(key: string): { stack: number; index: number } | undefined {
  const [kind, stack, index] = key.split(':');
  return kind === 'frame' ? { stack: Number(stack), index: Number(index) } : undefined;
}

export function frameName(frame: Frame): string {
  const address = frame.address === undefined ? undefined : hex(frame.address);
  return (
    frame.function ??
    moduleAndOffset(frame) ??
    address ??
    (frame.file ? '(anonymous)' : (frame.module ?? '(unknown)'))
  );
}

export function frameTarget(frame: Frame, stack: number, index: number): FrameTarget {
  return { key: frameKey(stack, index), name: shortLine(frameName(frame)), source: sourceOf(frame) };
}

export function frameRow(crash: Crash, frame: Frame, index: number): FrameRow {
  const offset =
    frame.function && !frame.file && frame.functionOffset ? ` + ${hex(frame.functionOffset)}` : '';
  return {
    kind: 'frame',
    number: index,
    name: shortLine(frameName(frame)) + offset,
    place: frame.file && shortLine(withLine(baseName(frame.file), frame)),
    module: frame.module && shortLine(baseName(frame.module)),
    inline: frame.inline,
    scanned: frame.trust === 'scan',
    system: isSystemFrame(frame, crash),
    doubt: doubtOf(frame),
    source: sourceOf(frame),
  };
}

export function frameTexts(frame: Frame): (string | undefined)[] {
  return [frameName(frame), frame.file && withLine(frame.file, frame), frame.module];
}

export function inspectFrame(scene: Scene, stack: number, index: number): Inspection | undefined {
  const frames = framesOf(scene.crash, stack);
  const frame = frames[index];
  if (!frame) return undefined;
  const holder = frame.inline ? frames.slice(index, index + 1000).find(({ inline }) => !inline) : undefined;
  const symbols = frame.line === undefined ? symbolStatus(scene, frame.moduleIndex) : undefined;
  return {
    title: longText(frameName(frame)),
    doubt: doubtOf(frame),
    source: sourceOf(frame),
    facts: factsOf({
      'Inlined into': holder && frameName(holder),
      Module: moduleAndOffset(frame) ?? frame.module,
      Address: addressLabel(scene.crash, frame.address),
      'Found by': FOUND_BY[frame.trust],
    }),
    symbols: symbols?.state === 'loaded' && symbols.notes.length === 0 ? undefined : symbols,
    registers: registersOf(scene, frame),
    frameKey: frame.address === undefined ? undefined : frameKey(stack, index),
  };
}

/** The nearest frame in that direction that has a source; where none has, the very next. */
export function stepFrom(crash: Crash, key: string, direction: StepDirection): FrameTarget | undefined {
  const { stack, index } = parseFrameKey(key) ?? { stack: -1, index: 0 };
  const frames = framesOf(crash, stack);
  const step = direction === 'caller' ? 1 : -1;
  let next = index + step;
  while (frames[next] && !frames[next]?.file) next += step;
  if (!frames[next]) next = index + step;
  const frame = frames[next];
  return frame && frameTarget(frame, stack, next);
}

export function sourceOf({ file, line, column, function: name }: Omit<Frame, 'trust'>): Source | undefined {
  if (!file || file.length > LONGEST_PATH) return undefined;
  return { file, shown: shortLine(file), line: line || undefined, column, function: name && shortLine(name) };
}

function withLine(file: string, { line }: Frame): string {
  return joined([file, line ? String(line) : undefined], ':');
}

function moduleAndOffset({ module, moduleOffset }: Frame): string | undefined {
  return module && moduleOffset !== undefined ? `${baseName(module)} + ${hex(moduleOffset)}` : undefined;
}

function doubtOf({ doubt, trust }: Frame): string | undefined {
  return doubt ? shortLine(doubt) : trust === 'scan' ? SCANNED : undefined;
}

function registersOf(scene: Scene, { registers = {} }: Frame): RegisterView[] {
  const { crash } = scene;
  const names = crash.system.cpu ? CPUS[crash.system.cpu].registers : Object.keys(registers);
  return names.flatMap((name) => {
    const value = registers[name];
    if (value === undefined) return [];
    const pointer = { pointsTo: namePointer(scene, value), target: targetOf(scene, value) };
    return [{ name, value: addressLabel(crash, value) ?? '', ...pointer }];
  });
}
