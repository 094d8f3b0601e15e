import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import './virtual-list.css';

const ROW_HEIGHT = 22;
const ROWS_BEYOND_VIEW = 12;

interface VirtualListProps {
  /** For screen readers. */
  label: string;
  count: number;
  /** The list scrolls to this row whenever it changes. */
  selected?: number;
  renderRow: (index: number) => ComponentChildren;
  onSelect: (index: number) => void;
  /** A click or Enter; Space sets `keepFocus`. */
  onActivate?: (index: number, keepFocus: boolean) => void;
  /** Keys that the list does not handle itself. */
  onKeyDown?: (event: KeyboardEvent) => void;
  /** The rows from `start` up to `end` are about to be shown. */
  onRange?: (start: number, end: number) => void;
  /** For a row that opens and closes, whether it is open. Giving this makes the list a tree. */
  isExpanded?: (index: number) => boolean | undefined;
  /** In a tree, a row's depth from 1. */
  levelOf?: (index: number) => number;
}

/** A keyboard-driven list that fills a flex parent and renders only the rows in view. */
export function VirtualList(props: VirtualListProps): VNode {
  const { label, count, selected, renderRow, onSelect, onActivate, onRange, isExpanded, levelOf } = props;
  const id = useId();
  const element = useRef<HTMLDivElement>(null);
  const [view, setView] = useState({ first: 0, rows: 0 });
  const measure = (): void => {
    const { scrollTop = 0, clientHeight = 0 } = element.current ?? {};
    const next = { first: Math.floor(scrollTop / ROW_HEIGHT), rows: Math.ceil(clientHeight / ROW_HEIGHT) };
    setView((old) => (old.first === next.first && old.rows === next.rows ? old : next));
  };

  useLayoutEffect(() => {
    const observer = new ResizeObserver(measure);
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, []);
  useLayoutEffect(() => {
    if (element.current && selected !== undefined) reveal(element.current, selected);
    measure();
  }, [selected, selected !== undefined && selected < count, view.rows]);

  const start = Math.max(0, Math.min(view.first, count - view.rows) - ROWS_BEYOND_VIEW);
  const end = Math.min(count, view.first + view.rows + ROWS_BEYOND_VIEW);
  useEffect(() => onRange?.(start, end), [start, end]);

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.target !== element.current) return;
    const plain = !event.ctrlKey && !event.altKey && !event.metaKey;
    const target = plain ? rowAfterKey(event.key, selected ?? -1, Math.max(1, view.rows - 2)) : undefined;
    if (target !== undefined && count > 0) onSelect(Math.max(0, Math.min(count - 1, target)));
    else if (plain && selected !== undefined && ['Enter', ' '].includes(event.key)) {
      onActivate?.(selected, event.key === ' ');
    } else return props.onKeyDown?.(event);
    event.preventDefault();
  };

  return (
    <div
      ref={element}
      class="virtual-list"
      role={count === 0 ? 'group' : isExpanded ? 'tree' : 'listbox'}
      aria-label={label}
      aria-activedescendant={
        selected !== undefined && selected >= start && selected < end ? `${id}-${selected}` : undefined
      }
      tabIndex={0}
      onScroll={measure}
      onKeyDown={onKeyDown}
    >
      <div style={{ height: `${count * ROW_HEIGHT}px` }} />
      {Array.from({ length: Math.max(0, end - start) }, (_, at) => start + at).map((index) => (
        <div
          key={index}
          id={`${id}-${index}`}
          class={index === selected ? 'virtual-row selected' : 'virtual-row'}
          role={isExpanded ? 'treeitem' : 'option'}
          aria-selected={index === selected}
          aria-expanded={isExpanded?.(index)}
          aria-level={isExpanded && levelOf?.(index)}
          aria-posinset={index + 1}
          aria-setsize={count}
          style={{ top: `${index * ROW_HEIGHT}px`, height: `${ROW_HEIGHT}px` }}
          onClick={() => {
            onSelect(index);
            onActivate?.(index, false);
          }}
        >
          {renderRow(index)}
        </div>
      ))}
    </div>
  );
}

function rowAfterKey(key: string, row: number, page: number): number | undefined {
  const rows: Partial<Record<string, number>> = {
    ArrowDown: row + 1,
    ArrowUp: row - 1,
    PageDown: row + page,
    PageUp: row - page,
    Home: 0,
    End: Infinity,
  };
  return rows[key];
}

/** Scrolls as little as it can to a row nearby, and brings a distant one towards the top. */
function reveal(list: HTMLElement, index: number): void {
  if (list.clientHeight === 0) return;
  const top = index * ROW_HEIGHT;
  const below = top + ROW_HEIGHT - list.clientHeight - list.scrollTop;
  if (Math.max(below, list.scrollTop - top) > list.clientHeight) list.scrollTop = top - list.clientHeight / 4;
  else if (top < list.scrollTop) list.scrollTop = top;
  else if (below > 0) list.scrollTop += below;
}
