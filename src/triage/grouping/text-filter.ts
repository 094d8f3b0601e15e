import type { Bucket, StackFrame } from '../../model/bucket';
import type { CrashRecord } from './crash-record';

/** A test that every word of `text` is somewhere in a bucket's own text or in its crashes' stacks. */
export function textFilter(text = ''): (bucket: Bucket, records: readonly CrashRecord[]) => boolean {
  const words = (text.toLowerCase().match(/\S+/g) ?? []).map((word) => ({ word, isIn: frameTest(word) }));
  return (bucket, records) =>
    words.every(
      ({ word, isIn }) =>
        textOf(bucket).includes(word) ||
        [...new Set(records.map((record) => record.stack))].some(
          ({ error, frames }) => error?.toLowerCase().includes(word) || frames.some(isIn),
        ),
    );
}

function frameTest(word: string): (frame: StackFrame) => boolean {
  const known = new Map<StackFrame, boolean>();
  return (frame) => {
    let holds = known.get(frame);
    if (holds === undefined) {
      holds = [frame.function, frame.file, frame.module].some((field) => field?.toLowerCase().includes(word));
      known.set(frame, holds);
    }
    return holds;
  };
}

function textOf({ id, title, triage, issues }: Bucket): string {
  const { status, assignee, hypothesis, reason } = triage;
  const ofIssues = issues.flatMap((issue) => [issue.label, issue.title]);
  return [id, title, status, assignee, hypothesis, reason, ...ofIssues].join('\n').toLowerCase();
}
