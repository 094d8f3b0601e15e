import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Share } from '../../src/model/bucket';
import { formatNumber, formatShare } from './format';
import { Bar, MoreToggle, Section } from './parts';

const FIRST_SHARES = 6;

/** A split of `total` crashes. Nothing is shown where the source does not have the trait. */
export function Shares({
  title,
  shares,
  total,
}: {
  title: string;
  shares: Share[];
  total: number;
}): VNode | null {
  const [showsAll, setShowsAll] = useState(false);
  if (shares.length === 0) return null;
  const unknown = total - shares.reduce((sum, { count }) => sum + count, 0);
  const rows = [
    ...(showsAll ? shares : shares.slice(0, FIRST_SHARES)),
    ...(unknown > 0 ? [{ name: '', count: unknown }] : []),
  ];
  return (
    <Section title={title}>
      <table class="shares">
        <tbody>
          {rows.map(({ name, count }) => (
            <tr key={name}>
              <th scope="row" class={name ? 'ellipsis' : 'muted'} title={name}>
                {name || 'Not known'}
              </th>
              <td class="wide">
                <Bar part={count} whole={total} />
              </td>
              <td class="number">{formatNumber(count)}</td>
              <td class="number muted">{formatShare(count, total)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <MoreToggle hidden={shares.length - FIRST_SHARES} showsAll={showsAll} onChange={setShowsAll} />
    </Section>
  );
}
