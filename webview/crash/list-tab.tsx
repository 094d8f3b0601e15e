import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { host } from './host';
import { Inspector } from './inspector';
import { RowList } from './row-list';
import { useRows, type RowsOptions } from './use-rows';

export type TabProps = Pick<RowsOptions, 'filter' | 'reveal'> & { active: boolean };

/** A list, with all about its selected row beside or below it. */
export function ListTab({ active, ...options }: RowsOptions & TabProps): VNode {
  const rows = useRows(options);
  const frameKey = rows.selectedRow?.kind === 'frame' ? rows.selectedRow.key : undefined;
  useEffect(() => {
    if (active && frameKey) void host.call('selectFrame', frameKey);
  }, [active, frameKey]);
  return (
    <div class={`split ${options.list}-split`}>
      <RowList rows={rows} reveal={options.reveal} />
      {options.list !== 'crashes' && <Inspector rows={rows} />}
    </div>
  );
}
