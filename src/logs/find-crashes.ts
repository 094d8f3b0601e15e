import { LIMITS } from '../io/limits';
import type { Capture } from '../model/capture';
import { crashingThreadOf, type Crash } from '../model/crash';
import { linkModules } from './facts/modules';
import { LOG_FORMATS } from './formats';
import type { Line } from './scan/lines';
import type { Finding } from './scan/log-format';
import { createScanner, type Scanner } from './scan/scanner';

const ECHO_LINES = 20;
const FRAME_NUMBERS = ['moduleOffset', 'functionOffset', 'line', 'column'] as const;

let scan: Scanner | undefined;

/** The crashes of known formats, worst first and otherwise in the log's order. */
export function findCrashes(lines: Iterable<Line>): { captures: Capture[]; leftOut: number } {
  scan ??= createScanner(LOG_FORMATS);
  const ranked: Capture[][] = [[], [], [], []];
  let count = 0;
  for (const finding of joinAnnouncements(scan(lines))) {
    count++;
    const peers = ranked[rankOf(finding)] ?? [];
    // The copy cuts the crash's strings loose from the large pieces of text that they are slices of.
    if (peers.length < LIMITS.crashesPerFile)
      peers.push({ crash: structuredClone(finishCrash(finding.crash)), firstLine: finding.firstLine });
  }
  const all = ranked.flat();
  // A line that announces a crash says nothing new beside that process's full report.
  const reported = new Set(
    all
      .filter(({ crash }) => hasFrames(crash))
      .flatMap(({ crash }) => [crash.process.id, crashingThreadOf(crash)?.id]),
  );
  const distinct = all.filter(({ crash }) => {
    const id = crash.process.id ?? crashingThreadOf(crash)?.id;
    return hasFrames(crash) || id === undefined || !reported.has(id);
  });
  const captures = distinct.slice(0, LIMITS.crashesPerFile);
  return { captures, leftOut: count - (all.length - distinct.length) - captures.length };
}

/** A failed check or a panic that printed no stack, and the stack that a handler then printed, are one crash. */
function* joinAnnouncements(findings: Iterable<Finding>): Generator<Finding> {
  let held: Finding | undefined;
  for (const next of findings) {
    const origin = held && crashingThreadOf(held.crash)?.frames[0];
    const isEcho =
      !next.crash.reason ||
      /^(?:SIG)?(?:ABRT|ILL|TRAP)|deadly signal|breakpoint/.test(next.crash.reason.type);
    if (held && origin && isEcho && hasFrames(next.crash) && next.firstLine - held.firstLine <= ECHO_LINES) {
      const causes = [{ relation: 'Failed at', frames: [origin] }, ...next.crash.causes];
      yield { ...held, crash: { ...next.crash, reason: held.crash.reason, causes } };
      held = undefined;
      continue;
    }
    if (held) yield held;
    const frames = crashingThreadOf(next.crash)?.frames ?? [];
    const isPlaceOnly = frames.length === 1 && !frames[0]?.function && frames[0]?.line !== undefined;
    held = isPlaceOnly && next.severity === 'fatal' ? next : undefined;
    if (!held) yield next;
  }
  if (held) yield held;
}

function rankOf({ crash, severity }: Finding): number {
  if (!hasFrames(crash)) return 2;
  return severity === 'fatal' ? 0 : severity === 'error' ? 1 : 3;
}

function hasFrames(crash: Crash): boolean {
  return crash.threads.some(({ frames }) => frames.length > 0);
}

/** Where a number belongs, a log can have a word, a fraction or hundreds of digits. */
function dropImpossibleNumbers({ threads, causes, modules, process }: Crash): void {
  const drop = <Key extends string>(holder: Partial<Record<Key, number>>, keys: readonly Key[]): void => {
    for (const key of keys)
      if (holder[key] !== undefined && !Number.isSafeInteger(holder[key])) delete holder[key];
  };
  for (const holder of [process, ...threads]) drop(holder, ['id']);
  for (const module of modules) drop(module, ['size']);
  for (const { frames } of [...threads, ...causes]) for (const frame of frames) drop(frame, FRAME_NUMBERS);
}

export function finishCrash(crash: Crash): Crash {
  for (const thread of crash.threads.filter(({ frames }) => frames.length > LIMITS.framesPerThread)) {
    thread.frames.length = LIMITS.framesPerThread;
    thread.endedEarly = `The stack is deeper than the limit of ${LIMITS.framesPerThread} frames.`;
  }
  dropImpossibleNumbers(crash);
  linkModules(crash);
  // A stack that was cut off after an inlined call has no frame to hold it.
  for (const { frames } of [...crash.threads, ...crash.causes]) delete frames.at(-1)?.inline;
  return crash;
}
