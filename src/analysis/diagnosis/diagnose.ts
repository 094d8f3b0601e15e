// Says why a program crashed. The first rule that finds its evidence decides, so the specific ones come first.
import type { Crash } from '../../model/crash';
import type { Diagnosis } from '../../model/diagnosis';
import type { CodeMap } from '../../unwind/code-map';
import { sentence } from '../headline';
import { breakpoint, division, illegalInstruction } from './cpu-faults';
import {
  abort,
  assertion,
  heapCorruption,
  outOfMemory,
  stackGuard,
  uncaughtException,
} from './deliberate-stops';
import { memoryFault } from './memory-faults';
import { ownerOf, type IsWorkspaceFile } from './owner';
import { reportedError } from './reported-errors';
import { Scene, type Finding, type Rule } from './scene';
import { stackOverflow } from './stack-overflow';

const RULES: Rule[] = [
  stackOverflow,
  reportedError,
  stackGuard,
  outOfMemory,
  uncaughtException,
  assertion,
  heapCorruption,
  memoryFault,
  division,
  illegalInstruction,
  abort,
  breakpoint,
];

/** `crash` has its crashing thread walked and named. */
export async function diagnose(
  crash: Crash,
  code: CodeMap,
  isWorkspaceFile?: IsWorkspaceFile,
): Promise<Diagnosis> {
  const { reason } = crash;
  if (!reason || reason.requested) return withoutCrash(crash);
  const scene = new Scene(crash, reason, code);
  const { kind, what, detail, evidence, guessed = false, deliberate, place } = await firstFinding(scene);
  const { frames, ownIndex } = scene;
  const blamed =
    deliberate && ownIndex >= 0 ? ownIndex : frames.findIndex(({ module, file }) => module ?? file);
  // A scanned frame is too doubtful to be blamed.
  const isBlameSure = blamed >= 0 && frames[blamed]?.trust !== 'scan';
  return {
    kind,
    summary: sentence(
      crash,
      guessed ? `Probably ${what.charAt(0).toLowerCase()}${what.slice(1)}` : what,
      detail,
      place,
    ),
    evidence: evidence.filter((line) => typeof line === 'string'),
    guessed,
    owner: isBlameSure ? await ownerOf(crash, frames.slice(blamed), isWorkspaceFile) : undefined,
  };
}

async function firstFinding(scene: Scene): Promise<Finding> {
  for (const rule of RULES) {
    const finding = await rule(scene);
    if (finding) return finding;
  }
  const { type, message } = scene.reason;
  return {
    kind: 'unknown',
    what: type.startsWith('0x') ? `Raised exception ${type}` : type,
    detail: message,
    evidence: [],
  };
}

function withoutCrash(crash: Crash): Diagnosis {
  if (crash.reason) {
    const evidence = ['The program, or another one, asked for this dump; nothing faulted.'];
    return {
      kind: 'no-crash',
      summary: sentence(crash, 'No crash: a dump was requested'),
      evidence,
      guessed: false,
    };
  }
  // A damaged dump may have lost its exception, and a pasted stack never had one.
  if (crash.warnings.length > 0 || !crash.threads.some(({ context }) => context)) {
    return {
      kind: 'unknown',
      summary: sentence(crash, 'A stack with no recorded error'),
      evidence: [],
      guessed: false,
    };
  }
  const evidence = ['The dump records no exception. For a hang, compare what the threads are waiting in.'];
  return { kind: 'no-crash', summary: 'No crash: a snapshot of a running process', evidence, guessed: false };
}
