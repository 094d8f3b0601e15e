// Whose code a bucket's crashes are in, in few words.
import type { Bucket, Share } from '../../model/bucket';
import type { CodeOwner } from '../../model/diagnosis';
import { baseName } from '../../model/paths';

/** How grouping ends the title of a bucket that it knows only by its module. */
export const NO_SYMBOLS = ' (no symbols)';

const OWNER_NAMES: Record<CodeOwner['kind'], string> = {
  workspace: 'own code',
  application: 'own code',
  'third-party': 'library',
  driver: 'driver',
  runtime: 'runtime',
  system: 'system',
};

export function ownerName({ kind, label }: CodeOwner): string {
  return label ?? OWNER_NAMES[kind];
}

/** The module after which a bucket is named for want of symbols. */
export function moduleWithoutSymbols({ title, topFrame }: Bucket): string | undefined {
  return !topFrame && title.includes(NO_SYMBOLS) ? title.slice(0, title.indexOf(NO_SYMBOLS)) : undefined;
}

/** "driver: nvoglv64.dll", the largest first. */
export function ownerShares(buckets: readonly Bucket[]): Share[] {
  const counts = new Map<string, number>();
  for (const { owner, count } of buckets) {
    if (!owner) continue;
    const name = ownerName(owner) + (owner.module ? `: ${baseName(owner.module)}` : '');
    counts.set(name, (counts.get(name) ?? 0) + count);
  }
  return [...counts].map(([name, count]) => ({ name, count })).sort((a, b) => b.count - a.count);
}
