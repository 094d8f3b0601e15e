// One crash to the keys that group it. `signatureOf` does it once; a `Signer` does it for many crashes.
import { shortHash } from '../io/hash';
import type { JudgedFrame, StackFrame } from '../model/bucket';
import { crashingThreadOf, type Crash } from '../model/crash';
import type { Frame } from '../model/frame';
import type { TeamConfig } from '../model/team-config';
import { factsOf, type FrameFacts } from './frames/frame-facts';
import { judgeStack, type Verdicts } from './frames/judge-stack';
import { startOfSignature } from './frames/recursion';
import { compileTeamRules } from './frames/team-rules';
import { stableMessage } from './message';

/** Frames further down than this have no say, so a runaway recursion costs no more than another stack. */
export const DEEPEST_FRAME = 256;
/** No function is this long: the name is only the nearest export of a module without symbols. */
const LONGEST_FUNCTION = 0x20000;
const MOST_REMEMBERED = 20_000;

export type GroupingRules = Pick<TeamConfig, 'frameRules' | 'signatureDepth'>;

/** All that grouping reads of a crash. */
export interface CrashStack {
  frames: readonly StackFrame[];
  /** The type and the message. */
  error?: string;
}

export interface Signature {
  /** The id of the crash's bucket when grouping by signature. */
  id: string;
  /** The same when grouping by top frame. */
  topFrameId: string;
  /** The top frame, or what stands in for one. */
  title: string;
  /** The frames that make the id. Empty for a crash without a usable frame. */
  frames: string[];
  /** The top frame's function, where it has a name, and its index in the stack. */
  topFunction?: string;
  topIndex?: number;
}

export function signatureOf(crash: Crash, rules: GroupingRules): Signature {
  return new Signer(rules).sign(stackOf(crash));
}

/** Of chained exceptions the root cause counts, since wrappers are alike for many bugs. */
function rootCauseOf({ causes }: Crash): Crash['causes'][number] | undefined {
  return causes.findLast((cause) => /^caused by/i.test(cause.relation) && cause.frames.length > 0);
}

/** The frames that `stackOf` is made from. */
export function groupedFrames(crash: Crash): readonly Frame[] {
  return (rootCauseOf(crash) ?? crashingThreadOf(crash))?.frames ?? [];
}

export function stackOf(crash: Crash): CrashStack {
  const root = rootCauseOf(crash);
  const { type, message = root ? undefined : crash.reason?.assertion } = root ?? crash.reason ?? {};
  return {
    frames: stackFrames(groupedFrames(crash), crash),
    error:
      (type && message?.startsWith(type) ? message : [type, message].filter(Boolean).join(': ')) || undefined,
  };
}

export function stackFrames(frames: readonly Frame[], crash?: Crash): StackFrame[] {
  return frames.slice(0, DEEPEST_FRAME).map((frame) => {
    const isNearestExport = !frame.file && (frame.functionOffset ?? 0) > LONGEST_FUNCTION;
    const name = isNearestExport ? undefined : frame.function;
    return {
      function: name,
      module: crash?.modules[frame.moduleIndex ?? -1]?.path ?? frame.module,
      file: frame.file,
      line: frame.line,
      offset: name ? undefined : frame.moduleOffset,
      found: frame.trust === 'context' ? 'context' : frame.trust === 'scan' ? 'scan' : undefined,
    };
  });
}

/** Applies one set of rules, and remembers what it found for each frame. */
export class Signer {
  private readonly known = new WeakMap<StackFrame, FrameFacts>();
  private readonly knownByNames = new Map<string, FrameFacts>();
  private readonly teamRuleOf: ReturnType<typeof compileTeamRules>;

  constructor(private readonly rules: GroupingRules) {
    this.teamRuleOf = compileTeamRules(rules.frameRules);
  }

  /** A caller that has kept the `facts` of the frames spares looking them up. */
  sign(stack: CrashStack, facts = this.factsOfAll(stack)): Signature {
    const { labels, topIndex } = tellingFrames(facts, stack.error);
    const top = facts[topIndex];
    if (!top) {
      const title = stableMessage(stack.error ?? '') || '(no usable frames)';
      const id = shortHash(`message\n${title}`);
      return { id, topFrameId: id, title, frames: [] };
    }
    const frames = labels.slice(0, this.rules.signatureDepth);
    return {
      id: shortHash(`signature\n${frames.join('\n')}`),
      topFrameId: (top.id ??= shortHash(`top-frame\n${top.label}`)),
      title: top.name === '' && !top.hasSource ? `${top.label} (no symbols)` : top.label,
      frames,
      topFunction: top.name || undefined,
      topIndex,
    };
  }

  /** The labels of all frames that count, the top frame first. */
  labels(stack: CrashStack): string[] {
    return tellingFrames(this.factsOfAll(stack), stack.error).labels;
  }

  /** Every frame, with the reason where it was skipped. `version` is that of the crash. */
  explain(stack: CrashStack, version?: string): JudgedFrame[] {
    const facts = this.factsOfAll(stack);
    const { verdicts, topIndex } = tellingFrames(facts, stack.error);
    return stack.frames.map((frame, index) => ({
      ...frame,
      ...(frame.file && version && { version }),
      label: facts[index]?.label ?? '',
      skipped: verdicts[index] ?? (index < topIndex ? 'Where a recursion happened to end' : undefined),
    }));
  }

  factsOf(frame: StackFrame): FrameFacts {
    let facts = this.known.get(frame);
    if (facts) return facts;
    const names = [frame.function, frame.file, frame.module, frame.found].join('\0');
    facts = this.knownByNames.get(names);
    if (!facts) {
      if (this.knownByNames.size >= MOST_REMEMBERED) this.knownByNames.clear();
      this.knownByNames.set(names, (facts = factsOf(frame, this.teamRuleOf)));
    }
    this.known.set(frame, facts);
    return facts;
  }

  private factsOfAll({ frames }: CrashStack): FrameFacts[] {
    return frames.map((frame) => this.factsOf(frame));
  }
}

/** The labels of the frames that count, and the index of the first of them: -1 where none does. */
function tellingFrames(
  facts: readonly FrameFacts[],
  error = '',
): { labels: string[]; topIndex: number; verdicts: Verdicts } {
  const verdicts = judgeStack(facts);
  const labels: string[] = [];
  facts.forEach(({ label }, index) => {
    if (verdicts[index] === undefined) labels.push(label);
  });
  const overflowed =
    facts.length >= DEEPEST_FRAME || /stack.?overflow|recursion|call stack size/i.test(error);
  const start = startOfSignature(labels, overflowed);
  let topIndex = verdicts.indexOf(undefined);
  for (let passed = 0; passed < start; passed++) topIndex = verdicts.indexOf(undefined, topIndex + 1);
  return { labels: start === 0 ? labels : labels.slice(start), topIndex, verdicts };
}
