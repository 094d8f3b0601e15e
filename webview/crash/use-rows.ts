import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { ListQuery, Row, RowWindow } from '../../src/extension/crash/views';
import { savedValue, saveValue } from '../shared/host';
import { host, whenAnswered } from './host';
import { useNavigation, type Reveal } from './navigation';

/** Rows fetched beyond those in view, so that scrolling seldom meets a blank. */
const MARGIN = 120;
const NONE: string[] = [];

export interface Rows {
  query: ListQuery;
  /** Undefined until the first answer. */
  count?: number;
  failure?: string;
  /** Those in and near the view. */
  fetched: readonly Row[];
  inView: readonly Row[];
  rowAt: (index: number) => Row | undefined;
  selected?: number;
  /** The selected row, even when it has scrolled out of the fetched window. */
  selectedRow?: Row;
  /** What became of the latest `reveal`, until the user selects another row. */
  revealed?: { request: Reveal; found: boolean };
  select: (index: number) => void;
  /** Selects the heading that the selected row is under. */
  selectParent: () => void;
  toggle: (key: string) => void;
  setRange: (start: number, end: number) => void;
}

export interface RowsOptions extends Omit<ListQuery, 'toggled'> {
  reveal?: Reveal;
  /** The row to select until the user chooses one; by default the first. */
  defaultKey?: string;
}

/** A list that lives in the worker: the window of it that is in view, and the selection, which follows its key. */
export function useRows({ list, filter, subject, reveal, defaultKey }: RowsOptions): Rows {
  const { overview } = useNavigation();
  // Revealed secrets and hex positions are not worth keeping beyond this page.
  const saveAs =
    list === 'details' || list === 'bytes'
      ? undefined
      : `list:${overview.crashIndex}:${list}:${subject ?? ''}`;
  const saved = useMemo(
    () => (saveAs ? savedValue<{ toggled: string[]; key?: string }>(saveAs) : undefined),
    [],
  );
  // A filter opens the groups that match, whatever was opened or closed without it.
  const [toggles, setToggles] = useState(new Map([['', saved?.toggled ?? NONE]]));
  const toggled = toggles.get(filter) ?? NONE;
  const query = useMemo(() => ({ list, filter, toggled, subject }), [list, filter, toggled, subject]);
  const [fetched, setFetched] = useState<{ window: RowWindow; of: unknown }>();
  const [failure, setFailure] = useState<string>();
  const [range, setRange] = useState({ start: 0, end: MARGIN });
  const [selected, setSelected] = useState<number>();
  const [revealed, setRevealed] = useState<Rows['revealed']>();
  const chosen = useRef<{ key?: string; row?: Row; clicks: number; revealed?: Reveal }>({
    key: saved?.key,
    clicks: 0,
  }).current;

  const version = useMemo(() => ({}), [query, overview]);
  const isFirstView = !filter && toggled.length === 0 && subject === undefined && range.start === 0;
  const window = (fetched?.of !== version && isFirstView && overview.firstRows[list]) || fetched?.window;
  const rowAt = (index: number): Row | undefined => window?.rows[index - window.start];
  const toggle = (key: string): void =>
    setToggles((all) => {
      const old = all.get(filter) ?? NONE;
      return new Map(all).set(
        filter,
        old.includes(key) ? old.filter((other) => other !== key) : [...old, key],
      );
    });

  // One question at a time, whose answer is used even if the list has scrolled on: else none would arrive until it stops.
  const asking = useRef<{ of?: unknown }>({}).current;
  useEffect(() => {
    const has = fetched?.of === version ? fetched.window : undefined;
    if (asking.of === version || (has && covers(has, range))) return;
    asking.of = version;
    host.call('rows', query, Math.max(0, range.start - MARGIN), range.end + MARGIN).then(
      (answer) => {
        if (asking.of !== version) return;
        asking.of = undefined;
        setFailure(undefined);
        setFetched({ window: answer, of: version });
      },
      (error: Error) => {
        if (asking.of !== version) return;
        asking.of = undefined;
        setFailure(error.message);
      },
    );
  }, [version, range, fetched]);

  useEffect(() => {
    const isNewReveal = reveal !== undefined && reveal !== chosen.revealed;
    const key = isNewReveal ? reveal.key : (chosen.key ?? defaultKey);
    if (key === undefined) return setSelected(0);
    const { clicks } = chosen;
    return whenAnswered(host.call('locate', query, key), (found) => {
      if (chosen.clicks !== clicks) return;
      if (isNewReveal && found?.closedGroup) return toggle(found.closedGroup);
      if (isNewReveal) {
        Object.assign(chosen, { revealed: reveal }, found && { key });
        setRevealed({ request: reveal, found: found !== undefined });
      }
      setSelected((old) => found?.index ?? (isNewReveal ? old : undefined) ?? 0);
    });
  }, [version, reveal, defaultKey]);

  const shownIndex = selected !== undefined && selected < (window?.count ?? 0) ? selected : undefined;
  chosen.row = shownIndex === undefined ? undefined : (rowAt(shownIndex) ?? chosen.row);
  // A row that was chosen with End or Page Down is known only once it has been fetched.
  const [awaited, setAwaited] = useState<number>();
  useEffect(() => {
    const key = awaited === undefined ? undefined : rowAt(awaited)?.key;
    if (key === undefined) return;
    chosen.key = key;
    setAwaited(undefined);
  });
  useEffect(() => {
    if (saveAs) saveValue(saveAs, { toggled: toggles.get(''), key: chosen.key });
  }, [toggles, chosen.key]);

  const select = (index: number): void => {
    setRevealed(undefined);
    chosen.clicks++;
    chosen.key = rowAt(index)?.key ?? chosen.key;
    setAwaited(rowAt(index) ? undefined : index);
    setSelected(index);
  };
  const { start = 0, rows = [] } = window ?? {};

  return {
    query,
    count: window?.count,
    failure,
    fetched: rows,
    inView: rows.slice(Math.max(0, range.start - start), Math.max(0, range.end - start)),
    rowAt,
    selected: shownIndex,
    selectedRow: chosen.row,
    revealed,
    select,
    selectParent() {
      const parent = rows.slice(0, Math.max(0, (selected ?? 0) - start)).findLastIndex(({ depth }) => !depth);
      if (parent >= 0) select(start + parent);
    },
    toggle,
    setRange: (start, end) => setRange({ start, end: Math.max(end, start + 1) }),
  };
}

/** With half the margin to spare, so that the next rows are asked for before they are needed. */
function covers({ start, rows, count }: RowWindow, range: { start: number; end: number }): boolean {
  return (
    Math.max(0, range.start - MARGIN / 2) >= start &&
    Math.min(count, range.end + MARGIN / 2) <= start + rows.length
  );
}
