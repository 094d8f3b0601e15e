import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { ListQuery, Row } from '../../src/extension/crash/views';
import { VirtualList } from '../shared/virtual-list';
import { host } from './host';
import { useNavigation, type Reveal } from './navigation';
import { RowContent, rowText } from './row-content';
import type { Rows } from './use-rows';

const COLUMNS: Partial<Record<ListQuery['list'], string[]>> = {
  modules: ['Module', 'Version', 'Symbols', 'Id', 'Base'],
  memory: ['Address', 'Holds', 'Size'],
  streams: ['Stream', 'Type', 'Size'],
  attachments: ['Name', 'Description', 'Size'],
  crashes: ['Crash', 'Time', 'Where', 'Upload'],
};
const TREES = ['stack', 'threads', 'details'];

export function RowList({ rows, reveal }: { rows: Rows; reveal?: Reveal }): VNode {
  const { show } = useNavigation();
  const { query, count, failure, rowAt, selected, selectedRow } = rows;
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
      if (selectedRow.kind === 'bytes' && selectedRow.target && event.key === 'ArrowRight')
        show('memory', selectedRow.target);
    } else if (event.key === 'c' && (event.ctrlKey || event.metaKey)) {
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
    widths.place = Math.max(widths.place, row.place?.length ?? 0);
    widths.module = Math.max(widths.module, row.module?.length ?? 0);
  }
  const sizes = {
    '--place': `${widths.place}ch`,
    '--module': `${widths.module}ch`,
    '--rows': String(count ?? 0),
  };

  const columns = COLUMNS[query.list];
  return (
    <div ref={element} class={`row-list ${query.list}-list`} style={sizes}>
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
      {(failure ?? count === 0) && (
        <p class="nothing muted" role="status">
          {failure ?? (query.filter ? 'Nothing matches the filter.' : 'There is nothing here.')}
        </p>
      )}
      <VirtualList
        label={query.list}
        count={count ?? 0}
        selected={selected}
        renderRow={(index) => {
          const row = rowAt(index);
          return row && <RowContent row={row} />;
        }}
        isExpanded={TREES.includes(query.list) ? isExpanded : undefined}
        onSelect={rows.select}
        onActivate={(index, keepFocus) => activate(rowAt(index) ?? selectedRow, keepFocus)}
        onKeyDown={onKeyDown}
        onRange={rows.setRange}
      />
    </div>
  );
}
