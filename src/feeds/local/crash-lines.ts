import { baseName } from '../../model/paths';
import { locationOf, type ListedBucket } from '../../triage/grouping/bucket-list';
import type { CrashLine } from '../feed';

type Buckets = ReadonlyMap<string, ListedBucket>;

/** Editors ask for every file that is shown, so the lines of a list are found once. */
const indexes = new WeakMap<Buckets, Map<string, Map<string, CrashLine>>>();

export function crashLinesOf(buckets: Buckets, fileName: string): CrashLine[] {
  const index = indexes.get(buckets) ?? indexByFileName(buckets);
  indexes.set(buckets, index);
  return [...(index.get(fileName.toLowerCase())?.values() ?? [])];
}

function indexByFileName(buckets: Buckets): Map<string, Map<string, CrashLine>> {
  const index = new Map<string, Map<string, CrashLine>>();
  for (const { bucket, records } of buckets.values()) {
    for (const { stack, count } of records) {
      const { file, line } = locationOf(stack) ?? {};
      if (!file || !line) continue;
      const name = baseName(file).toLowerCase();
      const lines = index.get(name) ?? new Map<string, CrashLine>();
      const key = `${bucket.id} ${line} ${file}`;
      index.set(name, lines.set(key, { file, line, bucket, count: count + (lines.get(key)?.count ?? 0) }));
    }
  }
  return index;
}
