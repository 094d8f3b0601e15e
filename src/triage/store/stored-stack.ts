// The sample crash of a triage entry. Each frame is one line: function, file, module and how it was found,
// with tabs between. The file is shared, so nothing in it may name a user.
import type { StackFrame } from '../../model/bucket';
import { withoutIdentities, withoutUserNames } from '../privacy';
import type { CrashStack, Signature } from '../signature';
import type { TriageEntry } from './triage-file';

/** Enough for the top frame to move down under other rules, and still have a signature below it. */
const FRAMES_BELOW_TOP = 32;
const LONGEST_FIELD = 1000;

export function storeStack(stack: CrashStack, signature: Signature): Pick<TriageEntry, 'stack' | 'error'> {
  const field = (text = ''): string => withoutUserNames(text.slice(0, LONGEST_FIELD)).replaceAll('\t', ' ');
  return {
    error: stack.error && withoutIdentities(stack.error.slice(0, LONGEST_FIELD)),
    stack: stack.frames
      .slice(0, (signature.topIndex ?? 0) + FRAMES_BELOW_TOP)
      .map((frame) =>
        [frame.function, frame.file, frame.module, frame.found].map(field).join('\t').trimEnd(),
      ),
  };
}

export function restoreStack({ stack, error }: TriageEntry): CrashStack {
  const frames = stack.map((line): StackFrame => {
    const [name, file, module, found] = line.split('\t').map((field) => field || undefined);
    return {
      function: name,
      file,
      module,
      found: found === 'context' || found === 'scan' ? found : undefined,
    };
  });
  return { frames, error };
}
