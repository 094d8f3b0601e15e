// One stack as rows, with recursion and runs of system frames folded.
import { findRecursions } from '../../../analysis/recursion';
import { shortName } from '../../../analysis/short-name';
import type { Crash } from '../../../model/crash';
import type { Frame } from '../../../model/frame';
import { baseName } from '../../../model/paths';
import { isSystemFrame } from '../../../model/system-code';
import { counted } from '../../../triage/wording';
import { frameKey, frameName, frameRow, framesOf, frameTexts, inspectFrame, parseFrameKey } from './frames';
import { shortLine } from './labels';
import { noteEntry, type Entry, type ListState } from './row-list';
import type { Scene } from './scene';

interface Fold {
  start: number;
  end: number;
  label: string;
  description: string;
}

const NO_FRAMES = 'No frames were recorded. Details and the other tabs have all that the file holds.';
const FEWEST_FOLDED = 2;
const FRAMES_DESCRIBED = 100;
const NAMES_IN_DESCRIPTION = 4;

const foldsOfStacks = new WeakMap<readonly Frame[], Fold[]>();

function findFolds(crash: Crash, frames: readonly Frame[]): Fold[] {
  // With nothing else on the stack, folding the system's frames would hide all there is.
  const foldsSystem = frames.some((frame) => !isSystemFrame(frame, crash));
  const folds: Fold[] = [];
  // The innermost frame always shows, since it is where the thread stopped.
  let next = 1;
  const foldSystemUpTo = (end: number): void => {
    if (foldsSystem) for (const run of systemRuns(crash, frames, next, end)) folds.push(run);
  };
  for (const { start, period, count } of findRecursions(frames)) {
    foldSystemUpTo(start);
    next = start + period * count;
    const subject = period === 1 ? 'The frame above repeats' : `The ${period} frames above repeat`;
    const label = `${subject} ${counted(count - 1, 'more time')}`;
    const description = period === 1 ? '' : counted(period * (count - 1), 'frame');
    folds.push({ start: start + period, end: next, label, description });
  }
  foldSystemUpTo(frames.length);
  return folds;
}

/** Appends to `entries`, since a stack may have too many frames for a spread. */
export function addStackEntries(
  entries: Entry[],
  scene: Scene,
  state: ListState,
  stack: number,
  depth: number,
): void {
  const { crash } = scene;
  const frames = framesOf(crash, stack);
  const addFrames = (start: number, end: number, frameDepth: number): void => {
    for (const [at, frame] of frames.slice(start, end).entries()) {
      if (state.filtering && !state.matches(...frameTexts(frame))) continue;
      const key = frameKey(stack, start + at);
      entries.push({
        key,
        row: () => ({ ...frameRow(crash, frame, start + at), key, depth: frameDepth }),
        inspect: () => inspectFrame(scene, stack, start + at),
      });
    }
  };
  if (state.filtering) return addFrames(0, frames.length, depth);

  const folds = foldsOfStacks.get(frames) ?? findFolds(crash, frames);
  foldsOfStacks.set(frames, folds);
  let next = 0;
  for (const { start, end, ...text } of folds) {
    addFrames(next, start, depth);
    const key = `fold:${stack}:${start}`;
    const expanded = state.isOpen(key);
    const holds = (other: string): boolean => {
      const frame = parseFrameKey(other);
      return !expanded && frame?.stack === stack && frame.index >= start && frame.index < end;
    };
    entries.push({ key, holds, row: () => ({ kind: 'fold', key, depth, expanded, ...text }) });
    next = expanded ? start : end;
  }
  addFrames(next, frames.length, depth);
  const empty = scene.finished ? NO_FRAMES : 'Walking the stack…';
  const note = crash.threads[stack]?.endedEarly ?? (frames.length === 0 ? empty : undefined);
  if (note) entries.push(noteEntry(`end:${stack}`, note, depth));
}

function systemRuns(crash: Crash, frames: readonly Frame[], from: number, to: number): Fold[] {
  const runs: Fold[] = [];
  let start = from;
  for (let end = from; end <= to; end++) {
    const frame = end < to ? frames[end] : undefined;
    if (frame && isSystemFrame(frame, crash)) continue;
    if (end - start >= FEWEST_FOLDED) {
      const description = describe(frames.slice(start, end));
      runs.push({ start, end, label: counted(end - start, 'system frame'), description });
    }
    start = end + 1;
  }
  return runs;
}

/** The outermost names, since those are what the application called. */
function describe(frames: readonly Frame[]): string {
  const nameOf = (frame: Frame): string =>
    frame.function ? shortName(frame.function) : frame.module ? baseName(frame.module) : frameName(frame);
  const names = [...new Set(frames.slice(-FRAMES_DESCRIBED).map(nameOf))];
  return shortLine(
    [...(names.length > NAMES_IN_DESCRIPTION ? ['…'] : []), ...names.slice(-NAMES_IN_DESCRIPTION)].join(', '),
  );
}
