import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { host } from './host';
import { Inspector } from './inspector';
import { Link } from './link';
import { useNavigation } from './navigation';
import { Notice } from './notices';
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
  // A field, or a frame of a log, has too little to say to deserve a pane beside the list.
  const { kind, isFolder } = useNavigation().overview;
  const isLog = kind === 'log';
  const isBrief = options.list === 'details' || (isLog && ['stack', 'threads'].includes(options.list));
  return (
    <>
      {options.list === 'crashes' && isFolder && (
        <div class="notices">
          <Notice kind="info">
            Choose a crash to see its stack, or see which ones are the same.{' '}
            <Link onClick={() => host.call('groupCrashes')}>Group these crashes</Link>
          </Notice>
        </div>
      )}
      <div class={`split ${isBrief ? 'brief' : options.list}-split`}>
        <RowList rows={rows} reveal={options.reveal} />
        {options.list !== 'crashes' && <Inspector rows={rows} />}
      </div>
    </>
  );
}
