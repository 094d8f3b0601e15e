import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { TabProps } from './list-tab';
import { Notice } from './notices';
import { RowList } from './row-list';
import { useRows, type RowsOptions } from './use-rows';

/** Memory ranges or streams, and the bytes of the selected one. */
export function BytesTab({ list, filter, reveal: asked }: TabProps & { list: 'memory' | 'streams' }): VNode {
  const digits =
    list === 'memory' ? /^0x([0-9a-f]{1,16})$/i.exec(filter.trim().replace('`', ''))?.[1] : undefined;
  const address = digits === undefined ? undefined : BigInt(`0x${digits}`);
  const reveal = useMemo(
    () => (address === undefined ? asked : { key: `bytes:${address.toString(16)}` }),
    [address, asked],
  );
  const ranges = useRows({ list, filter: address === undefined ? filter : '', reveal });
  const range = ranges.selectedRow?.kind === 'cells' ? ranges.selectedRow : undefined;
  return (
    <>
      {address !== undefined && ranges.revealed?.found === false && (
        <div class="notices">
          <Notice kind="info">
            The dump holds no memory at 0x{digits}. Clear the filter to see the ranges that it has.
          </Notice>
        </div>
      )}
      <div class="split bytes-split">
        <RowList rows={ranges} />
        {range && (
          <HexView
            key={range.key}
            subject={range.key}
            defaultKey={range.target}
            reveal={ranges.revealed?.request}
          />
        )}
      </div>
    </>
  );
}

function HexView(options: Pick<RowsOptions, 'subject' | 'defaultKey' | 'reveal'>): VNode {
  return <RowList rows={useRows({ list: 'bytes', filter: '', ...options })} reveal={options.reveal} />;
}
