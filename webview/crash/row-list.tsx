import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { ListQuery, Row } from '../../src/extension/crash/views';
import { VirtualList } from '../shared/virtual-list';
import { Link } from './link';
import { host } from './host';
import { useNavigation, type Reveal } from './navigation';
import { RowContent, rowText } from './row-content';
import { todayText, useLinesToday } from './use-lines-today';
import type { Rows } from './use-rows';

const COLUMNS: Partial<Record<ListQuery['list'], string[]>> = {
  modules: ['Module', 'Version', 'Symbols', 'Id', 'Base'],
  memory: ['Address', 'Holds', 'Size'],
  streams: ['Stream', 'Type', 'Size'],
  attachments: ['Name', 'Description', 'Size'],
  crashes: ['Crash', 'Whose code', 'Time', 'Where', 'Upload'],
};
const NAMES: Record<ListQuery['list'], string> = {
  stack: 'Frames, innermost first',
  threads: 'Threads and their frames',
  modules: 'Modules',
  details: 'Details',
  memory: 'Memory ranges',
  streams: 'Streams',
  attachments: 'Attachments',
  crashes: 'Crashes',
  bytes: 'Bytes',
};
const TREES = ['stack', 'threads', 'details'];

export function RowList({ rows, reveal }: { rows: Rows; reveal?: Reveal }): VNode {
  const { show } = useNavigation();
  const { query, count, rowAt, selected, selectedRow } = rows;
  const todayOf = useLinesToday(rows.inView);
  const element = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (reveal?.focus) element.current?.querySelector<HTMLElement>('.virtual-list')?.focus();
  }, [reveal]);

  const activate = (row: Row | undefined, keepFocus: boolean): void => {
    if (!row) return;
    const [kind, index] = row.key.split(':');
    if (row.kind === 'frame' && row.source) void host.call('openSource', row.source, keepFocus);
    else if ('expanded' in row || (row.kind === 'field' && row.secret)) rows.toggle(row.key);
    else if (kind === 'crash')
      void host.call('selectCrash', Number(index)).then(() => keepFocus || show('stack'));
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (!selectedRow) return;
    if (event.key === 'ArrowLeft' || event.key === 'ArrowRight') {
      if ('expanded' in selectedRow && selectedRow.expanded === (event.key === 'ArrowLeft'))
        rows.toggle(selectedRow.key);
      else if (event.key === 'ArrowLeft' && selectedRow.depth) rows.selectParent();
      if (selectedRow.kind === 'bytes' && selectedRow.target && event.key === 'ArrowRight')
        show('memory', selectedRow.target);
    } else if (event.key.toLowerCase() === 'c' && (event.ctrlKey || event.metaKey)) {
      event.stopPropagation();
      void host.call('copyText', rowText(selectedRow));
    } else return;
    event.preventDefault();
  };
  const isExpanded = (index: number): boolean | undefined => {
    const row = rowAt(index);
    return row && 'expanded' in row ? row.expanded : undefined;
  };

  // The columns of frames only ever widen, so that they hold still while the list scrolls.
  const widths = useRef({ place: 0, module: 0 }).current;
  for (const row of rows.fetched) {
    if (row.kind !== 'frame') continue;
    const today = todayOf(row);
    widths.place = Math.max(widths.place, (row.place?.length ?? 0) + (today ? todayText(today).length : 0));
    widths.module = Math.max(widths.module, row.module?.length ?? 0);
  }
  const sizes = {
    '--place': `${widths.place}ch`,
    '--module': `${widths.module}ch`,
    '--rows': String(count ?? 0),
  };

  const modules = new Set(rows.fetched.flatMap((row) => (row.kind === 'frame' ? [row.module] : [])));
  const columns = COLUMNS[query.list];
  return (
    <div
      ref={element}
      class={`row-list ${query.list}-list${modules.size === 1 ? ' one-module' : ''}`}
      style={sizes}
    >
      {columns && (
        <div class="row cells column-titles" aria-hidden="true">
          <span />
          {columns.map((title) => (
            <span key={title} class="cell ellipsis">
              {title}
            </span>
          ))}
        </div>
      )}
      <ListNote rows={rows} />
      <VirtualList
        label={NAMES[query.list]}
        count={count ?? 0}
        selected={selected}
        renderRow={(index) => {
          const row = rowAt(index);
          return row && <RowContent row={row} columns={columns} today={todayOf(row)} />;
        }}
        isExpanded={TREES.includes(query.list) ? isExpanded : undefined}
        levelOf={(index) => (rowAt(index)?.depth ?? 0) + 1}
        onSelect={rows.select}
        onActivate={(index, keepFocus) => activate(rowAt(index) ?? selectedRow, keepFocus)}
        onKeyDown={onKeyDown}
        onRange={rows.setRange}
      />
    </div>
  );
}

/** Why the list has no rows. */
function ListNote({ rows: { query, count, failure } }: { rows: Rows }): VNode | null {
  if (failure !== undefined) {
    return (
      <p class="nothing" role="alert">
        {failure} <Link onClick={() => host.call('reload')}>Read the file again</Link>
      </p>
    );
  }
  if (count === undefined) {
    return (
      <p class="nothing muted waiting" role="status">
        This list follows once the symbols have been read. The Stack tab works meanwhile.
      </p>
    );
  }
  return count > 0 ? null : (
    <p class="nothing muted" role="status">
      {query.filter
        ? 'Nothing here matches every word of the filter. Press Escape in it to clear it, or try another tab.'
        : 'The file holds nothing here. Try another row or tab.'}
    </p>
  );
}
