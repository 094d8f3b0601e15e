import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { BucketDetail, JudgedFrame } from '../../src/model/bucket';
import { useSavedState } from '../shared/host';
import { Checkbox, Dropdown } from '../shared/toolkit';
import { fileName, formatCrashes, formatPlace } from './format';
import { host } from './host';
import { MoreToggle, Section } from './parts';

const FIRST_FRAMES = 12;

export function StackSection({ bucket: { variants, variantCount } }: { bucket: BucketDetail }): VNode | null {
  const [variantId, setVariantId] = useState<string>();
  const [showsSkipped, setShowsSkipped] = useSavedState('showsSkipped', false);
  const [showsAll, setShowsAll] = useState(false);
  const variant = variants.find(({ id }) => id === variantId) ?? variants[0];
  if (!variant || variant.frames.length === 0) return null;
  const top = variant.frames.find((frame) => !frame.skipped);
  const skipped = variant.frames.filter((frame) => frame.skipped).length;
  const rows = [...variant.frames.entries()].filter(([, frame]) => showsSkipped || !top || !frame.skipped);
  const shown = showsAll || showsSkipped ? rows : rows.slice(0, FIRST_FRAMES);
  const options = variants.map(({ id, title, count }) => ({
    value: id,
    label: `${formatCrashes(count)}: ${title}`,
  }));
  return (
    <Section
      title={variantCount > 1 ? `Stack, in ${variantCount} variants` : 'Stack'}
      aside={
        top &&
        skipped > 0 && (
          <Checkbox checked={showsSkipped} onChange={setShowsSkipped}>
            Show {skipped} skipped {skipped === 1 ? 'frame' : 'frames'}, and why
          </Checkbox>
        )
      }
    >
      {variants.length > 1 && (
        <div class="variants">
          <Dropdown label="Variant" value={variant.id} options={options} onChange={setVariantId} />
        </div>
      )}
      <table class="list stack">
        <tbody>
          {shown.map(([index, frame]) => (
            <FrameRow
              key={index}
              index={index}
              frame={frame}
              isTop={frame === top}
              showsReason={showsSkipped || !top}
            />
          ))}
        </tbody>
      </table>
      {!showsSkipped && (
        <MoreToggle hidden={rows.length - FIRST_FRAMES} showsAll={showsAll} onChange={setShowsAll} />
      )}
    </Section>
  );
}

function FrameRow({
  index,
  frame,
  isTop,
  showsReason,
}: {
  index: number;
  frame: JudgedFrame;
  isTop: boolean;
  showsReason: boolean;
}): VNode {
  const { label, file, line, module, offset, skipped } = frame;
  const name =
    frame.function || offset === undefined ? label : `${fileName(module ?? '')}+0x${offset.toString(16)}`;
  return (
    <tr class={isTop ? 'top' : skipped ? 'muted' : ''}>
      <td class="number muted">{index}</td>
      <td class="wide ellipsis" title={frame.function} colSpan={showsReason && !skipped ? 2 : 1}>
        <span class="code">{name || '(unknown)'}</span>
      </td>
      {showsReason && skipped && (
        <td class="ellipsis reason" title={skipped}>
          {skipped}
        </td>
      )}
      <td class="end">
        {file ? (
          <button
            class="link"
            title={file}
            aria-label={`${formatPlace({ file, line })}, in ${name}`}
            onClick={() =>
              void host.call('openFrame', { file, line, function: frame.function, version: frame.version })
            }
          >
            {formatPlace({ file, line })}
          </button>
        ) : (
          <span class="muted">{frame.function && fileName(module ?? '')}</span>
        )}
      </td>
    </tr>
  );
}
