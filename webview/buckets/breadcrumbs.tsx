import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Breadcrumb } from '../../src/model/breadcrumb';
import { formatTime } from './format';
import { MoreToggle, Section } from './parts';

const FIRST_SHOWN = 10;

/** What the program noted before the latest crash, the last nearest to it. */
export function Breadcrumbs({ breadcrumbs = [] }: { breadcrumbs?: Breadcrumb[] }): VNode | null {
  const [showsAll, setShowsAll] = useState(false);
  if (breadcrumbs.length === 0) return null;
  const hidden = showsAll ? 0 : Math.max(0, breadcrumbs.length - FIRST_SHOWN);
  return (
    <Section title="Breadcrumbs" aside={<span class="muted">before the latest crash, in UTC</span>}>
      <MoreToggle
        hidden={breadcrumbs.length - FIRST_SHOWN}
        word="earlier"
        showsAll={showsAll}
        onChange={setShowsAll}
      />
      <table class="list">
        <tbody>
          {breadcrumbs.slice(hidden).map(({ time, category, level, message }, index) => (
            <tr key={hidden + index}>
              <td class="muted" title={time === undefined ? undefined : formatTime(time)}>
                {time !== undefined && new Date(time).toISOString().slice(11, 23)}
              </td>
              <td class="muted">{[category, level !== 'info' && level].filter(Boolean).join(' · ')}</td>
              <td class="wide ellipsis code" title={message}>
                {message}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </Section>
  );
}
