import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { FrameRow, Row } from '../../src/extension/crash/views';
import type { LineToday } from '../../src/extension/drift/drift-view';
import { Icon } from '../shared/icon';
import { FunctionName } from './function-name';
import { todayText } from './use-lines-today';
import { useNavigation, type Navigation } from './navigation';

interface RowProps {
  row: Row;
  /** The titles of a table's cells. */
  columns?: string[];
  today?: LineToday | null;
}

/** While the list scrolls, the rows that stay in view are not drawn again. */
export function RowContent(props: RowProps): VNode {
  const { show } = useNavigation();
  return useMemo(() => contentOf(props, show), [props.row, props.today, show]);
}

function contentOf({ row, columns, today }: RowProps, show: Navigation['show']): VNode {
  const follow = (event: Event): void => {
    event.stopPropagation();
    if (row.kind === 'bytes') show('memory', row.target);
  };
  const nested = row.depth ? ' nested' : '';
  switch (row.kind) {
    case 'frame':
      return <Frame frame={row} nested={nested} today={today} />;
    case 'heading':
    case 'fold':
      return (
        <div class={`row ${row.kind}${nested}`} title={row.description}>
          <span class="lead">
            <Icon name={row.expanded ? 'chevron-down' : 'chevron-right'} />
          </span>
          {row.icon && <Icon name={row.icon} />}
          <span class="label ellipsis">{row.label}</span>
          <span class="description ellipsis muted">{row.description}</span>
        </div>
      );
    case 'note':
      return (
        <div class={`row note muted${nested}`} title={row.text}>
          <span class="lead" />
          <span class="ellipsis">{row.text}</span>
        </div>
      );
    case 'field':
      return (
        <div class="row field">
          <span class="name ellipsis muted" title={row.name}>
            {row.name}
          </span>
          <span class="value ellipsis code">{row.value}</span>
          {row.secret && <span class="reveal">{row.secret === 'masked' ? 'Reveal' : 'Hide'}</span>}
        </div>
      );
    case 'cells':
      return (
        <div class="row cells">
          <Icon name={row.icon} />
          {row.cells.map((cell, column) => (
            <span key={column} class="cell ellipsis" title={cell}>
              {cell && column > 0 && <span class="unseen">, {columns?.[column]}: </span>}
              {cell}
            </span>
          ))}
        </div>
      );
    case 'bytes':
      return (
        <div class="row bytes code">
          <span class="muted">{row.address}</span>
          <span>{row.bytes}</span>
          <span class="text muted">{row.text}</span>
          <span class="pointers ellipsis" title={row.pointers}>
            {row.target ? (
              // No button, since a row cannot hold one. The Right key follows it.
              <span class="pointer" onClick={follow}>
                {row.pointers}
              </span>
            ) : (
              row.pointers
            )}
          </span>
        </div>
      );
  }
}

function Frame({
  frame,
  nested,
  today,
}: { frame: FrameRow; nested: string } & Pick<RowProps, 'today'>): VNode {
  const { number, name, place, module, inline, scanned, system, doubt, source } = frame;
  const looks = [scanned && 'scanned', system && 'system', source && 'has-source'].filter(Boolean).join(' ');
  return (
    <div class={`row frame ${looks}${nested}`}>
      <span class="lead muted">{number}</span>
      <span class="function">
        <FunctionName name={name} />
        {inline && <span class="tag">inline</span>}
        {doubt && (
          <span class="tag doubt" title={doubt}>
            {scanned ? 'scanned' : 'uncertain'}
          </span>
        )}
      </span>
      <span class="place" title={today?.note ?? source?.shown}>
        <span class="ellipsis">{place?.replace(/:\d+$/, '')}</span>
        {/:\d+$/.exec(place ?? '')?.[0]}
        {today && <span class="today">{todayText(today)}</span>}
      </span>
      <span class="module ellipsis muted" title={module}>
        {module}
      </span>
    </div>
  );
}

/** What Ctrl+C copies. */
export function rowText(row: Row): string {
  switch (row.kind) {
    case 'frame':
      return [
        row.name,
        row.source && [row.source.shown, row.source.line].filter(Boolean).join(':'),
        row.module,
      ]
        .filter(Boolean)
        .join('  ');
    case 'heading':
    case 'fold':
      return [row.label, row.description].filter(Boolean).join('  ');
    case 'note':
      return row.text;
    case 'field':
      return `${row.name}: ${row.value}`;
    case 'cells':
      return row.cells.join('\t');
    case 'bytes':
      return [row.address, row.bytes, row.text, row.pointers].filter(Boolean).join('  ');
  }
}
