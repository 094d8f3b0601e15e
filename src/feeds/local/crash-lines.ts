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
  const latest = new Map<CrashLine, number>();
  for (const { bucket, records } of buckets.values()) {
    for (const { stack, count, traits, time = 0 } of records) {
      const { file, line } = locationOf(stack) ?? {};
      if (!file || !line) continue;
      const name = baseName(file).toLowerCase();
      const lines = index.get(name) ?? new Map<string, CrashLine>();
      const key = `${bucket.id} ${line} ${file}`;
      const known: CrashLine = lines.get(key) ?? { file, line, bucket, count: 0 };
      known.count += count;
      if (time >= (latest.get(known) ?? 0)) {
        known.version = traits.version;
        latest.set(known, time);
      }
      index.set(name, lines.set(key, known));
    }
  }
  return index;
}
