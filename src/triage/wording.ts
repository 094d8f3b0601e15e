// How buckets are put into words, alike in the tree, the terminal and reports.
import type { Bucket, Issue, StackFrame } from '../model/bucket';
import { hex } from '../model/hex';
import { baseName } from '../model/paths';

export const GROUPING_NAMES = { 'top-frame': 'top frame', signature: 'signature', similar: 'similarity' };

/** "1,200", without the long start of `Intl`. */
export function numberText(count: number): string {
  return String(count).replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(?:\d{3}){1,7}$)/g, ','));
}

/** "1 crash", "1,200 crashes" */
export function counted(count: number, noun: string): string {
  return `${numberText(count)} ${noun}${count === 1 ? '' : /(?:sh|ch)$/.test(noun) ? 'es' : 's'}`;
}

/** "33 crashes, 12 users" */
export function impactText({ count, users }: Pick<Bucket, 'count' | 'users'>, separator = ', '): string {
  return counted(count, 'crash') + (users === undefined ? '' : separator + counted(users, 'user'));
}

/** "#123 open" */
export function issueText({ label, state }: Issue): string {
  return state ? `${label} ${state === 'missing' ? 'not found' : state}` : label;
}

export function statusText({ triage, regressedIn }: Pick<Bucket, 'triage' | 'regressedIn'>): string {
  if (regressedIn !== undefined) return `regressed in ${regressedIn}`;
  if (triage.status === 'fix-shipped') return triage.fixedIn ? `fixed in ${triage.fixedIn}` : 'fix shipped';
  return triage.status === 'wont-fix' ? "won't fix" : triage.status;
}

/** "2026-05-22T12:57:00.000Z" */
export function isoText(time: number | undefined): string | undefined {
  return time === undefined ? undefined : new Date(time).toISOString();
}

/** "2026-05-22", in UTC. */
export function dayText(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

/** "2026-05-22 12:57 UTC" */
export function timeText(time: number): string {
  return `${new Date(time).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}

/** The function, or else `module+0x1a2b`. */
export function frameName({ function: name, module, offset }: StackFrame): string {
  return name ?? (module ? baseName(module) + (offset === undefined ? '' : `+${hex(offset)}`) : '');
}
