// Decides which frames of a stack say something about the bug, and why each of the others does not.
import type { Role } from './built-in-rules';
import type { FrameFacts } from './frame-facts';
import { describeRule } from './team-rules';

const ROLE_REASONS: Record<Role, string> = {
  trampoline: 'A signal handler, or the way into one',
  abort: 'Aborts or throws for its caller',
  handler: 'Named like a crash handler',
  failure: 'Assertion or exception machinery',
  allocator: 'Memory allocator',
  runtime: 'Standard library or runtime',
  entry: 'Start of the process or thread',
};
const REASONS = {
  inHandler: 'Called by the crash handler',
  inAbort: 'Called while aborting or throwing',
  blank: 'No name, file or module',
  nameless: 'No name, but its caller in this module has one',
  library: "Library code, while the program's own is on the stack",
  scanned: 'Found by scanning, so it may be no real call',
  repeated: 'Repeats the frame above',
};

/** How many library frames may lie between the crash and the program's own code that is blamed for it. */
const LIBRARY_REACH = 8;

/** For each frame, the reason to skip it, or undefined where it counts. */
export type Verdicts = (string | undefined)[];

export function judgeStack(stack: readonly FrameFacts[]): Verdicts {
  const verdicts = skipMachinery(stack);
  skipNameless(stack, verdicts);
  skipLibraries(stack, verdicts);
  skipNoise(stack, verdicts);
  if (!verdicts.includes(undefined)) keepBestOfSkipped(stack, verdicts);
  return verdicts;
}

function skipMachinery(stack: readonly FrameFacts[]): Verdicts {
  const cut = stack.findLastIndex((facts, index) => endsMachinery(stack, facts, index));
  const above = stack[cut]?.role === 'abort' ? REASONS.inAbort : REASONS.inHandler;
  return stack.map(({ teamRule, role, label }, index) => {
    if (teamRule?.action === 'keep' && label !== '') return undefined;
    if (teamRule) return `The team's rule for ${describeRule(teamRule)}`;
    if (role) return ROLE_REASONS[role];
    if (index < cut) return above;
    return label === '' ? REASONS.blank : undefined;
  });
}

function endsMachinery(
  stack: readonly FrameFacts[],
  { role, teamRule, found }: FrameFacts,
  index: number,
): boolean {
  if (teamRule) return teamRule.action === 'skip-above';
  if (role === undefined) return false;
  // A scan finds return addresses that earlier calls left behind.
  if (found === 'scan') return false;
  // Without symbols for the C library, the trampoline is the unnamed frame below the handler.
  const caller = stack[index + 1];
  if (role === 'handler') return caller?.name === '' && (caller.label === '' || caller.role === 'runtime');
  if (role !== 'trampoline') return role === 'abort';
  // A dump that starts at a fault in ordinary code shows a bug in the handler of some harmless signal.
  const [top] = stack;
  const faultedInCode = top?.found === 'context' && top.role === undefined;
  return !faultedInCode || stack.slice(0, index).some((facts) => facts.role === 'handler');
}

/** An unnamed function of a library is best known by the export through which it was reached. */
function skipNameless(stack: readonly FrameFacts[], verdicts: Verdicts): void {
  let namedModule: string | undefined;
  for (let index = stack.length - 1; index >= 0; index--) {
    const facts = stack[index];
    if (!facts || verdicts[index] !== undefined) continue;
    if (facts.name !== '' || facts.hasSource) namedModule = facts.dispatcher ? undefined : facts.module;
    else if (facts.module === namedModule) verdicts[index] = REASONS.nameless;
    else namedModule = undefined;
  }
}

/**
 * A crash in a library is nearly always its caller's bug. Where a dispatcher called it, though,
 * the library's frames are all that tells one bug from another.
 */
function skipLibraries(stack: readonly FrameFacts[], verdicts: Verdicts): void {
  const left = stack.filter((_, index) => verdicts[index] === undefined);
  const isOwn = ownCodeTest(left);
  const first = left.findIndex(isOwn);
  if (first < 0 || first > LIBRARY_REACH || left.slice(1, first + 1).some((facts) => facts.dispatcher))
    return;
  stack.forEach((facts, index) => {
    if (!isOwn(facts)) verdicts[index] ??= REASONS.library;
  });
}

function ownCodeTest(frames: readonly FrameFacts[]): (facts: FrameFacts) => boolean {
  const isCompiled = (it: FrameFacts): boolean => it.sourceRoot !== undefined && !it.foreign && !it.included;
  const hasCompiled = frames.some(isCompiled);
  return (facts) => {
    if (facts.teamRule?.action === 'keep') return true;
    if (facts.foreign) return false;
    if (!hasCompiled) return true;
    // A header from another tree than the program's sources came with an SDK.
    if (facts.included && facts.sourceRoot)
      return frames.some((it) => it.sourceRoot === facts.sourceRoot && isCompiled(it));
    return facts.hasSource;
  };
}

function skipNoise(stack: readonly FrameFacts[], verdicts: Verdicts): void {
  let previous: string | undefined;
  stack.forEach(({ label, found }, index) => {
    if (verdicts[index] !== undefined) return;
    if (label === previous) verdicts[index] = REASONS.repeated;
    else if (previous !== undefined && found === 'scan') verdicts[index] = REASONS.scanned;
    else previous = label;
  });
}

/** A stack of nothing but runtime frames still differs from others by where in the runtime it is. */
function keepBestOfSkipped(stack: readonly FrameFacts[], verdicts: Verdicts): void {
  const cut = stack.findLastIndex((facts, index) => endsMachinery(stack, facts, index));
  const isUsable = ({ role, label }: FrameFacts, index: number): boolean =>
    index > cut && label !== '' && role !== 'entry' && role !== 'handler';
  const named = stack.findIndex((facts, index) => facts.name !== '' && isUsable(facts, index));
  const best = named >= 0 ? named : stack.findIndex(isUsable);
  if (best >= 0) verdicts[best] = undefined;
}
