import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Row, Source } from '../../src/extension/crash/views';
import type { LineToday } from '../../src/extension/drift/drift-view';
import { host, useHostEvent } from './host';
import { useNavigation } from './navigation';

/** Asking may run git, so it waits until the list holds still. */
const PAUSE_MILLISECONDS = 250;

const keyOf = ({ file, line }: Source): string => `${line}:${file}`;
const sourceOf = (row: Row | undefined): Source | undefined =>
  row?.kind === 'frame' && !row.system && row.source?.line ? row.source : undefined;

export const todayText = ({ label }: LineToday): string => ` → ${label}`;

/** What has become of the lines of the frames in view since the build. */
export function useLinesToday(inView: readonly Row[]): (row: Row) => LineToday | null | undefined {
  const { overview } = useNavigation();
  const [changes, setChanges] = useState(0);
  useHostEvent((event) => event.type === 'sourcesChanged' && setChanges((count) => count + 1), []);
  const answered = useMemo(() => new Set<string>(), [changes, overview]);
  const [known, setKnown] = useState(new Map<string, LineToday | null>());
  const sources = inView.flatMap((row) => sourceOf(row) ?? []);

  useEffect(() => {
    let wanted = true;
    const ask = async (): Promise<void> => {
      for (const source of sources) {
        const key = keyOf(source);
        if (answered.has(key)) continue;
        const today = await host.call('lineToday', source).catch(() => null);
        if (!wanted) return;
        answered.add(key);
        setKnown((old) => (today || old.get(key) ? new Map(old).set(key, today) : old));
      }
    };
    const timer = setTimeout(() => void ask(), PAUSE_MILLISECONDS);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [answered, sources.map(keyOf).join()]);

  return (row) => {
    const source = sourceOf(row);
    return source && known.get(keyOf(source));
  };
}
