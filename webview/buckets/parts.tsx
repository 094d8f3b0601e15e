// Small pieces that both pages use.
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PageCommand } from '../../src/extension/buckets/pages/page-api';
import type { Overview } from '../../src/feeds/feed';
import type { Bucket, Issue, Share } from '../../src/model/bucket';
import { Icon } from '../shared/icon';
import { Button } from '../shared/toolkit';
import { formatNumber, formatShare, formatTime, STATUS_LABELS } from './format';
import { host } from './host';

const FIRST_SHARES = 6;
const TRENDS = {
  new: { icon: 'sparkle', label: 'New', hint: 'First seen in the last 7 days of the data' },
  growing: {
    icon: 'arrow-up',
    label: 'Growing',
    hint: 'The last 7 days of the data are well above the weeks before',
  },
  stable: {
    icon: 'dash',
    label: 'Stable',
    hint: 'The last 7 days of the data are much like the weeks before',
  },
  declining: {
    icon: 'arrow-down',
    label: 'Declining',
    hint: 'The last 7 days of the data are well below the weeks before, or the last 14 have no crash',
  },
};

export function Action({ command, children }: { command: PageCommand; children: ComponentChildren }): VNode {
  return (
    <Button secondary onClick={() => void host.call('run', command)}>
      {children}
    </Button>
  );
}

export function Notice(props: {
  kind: 'error' | 'warning' | 'info';
  action?: VNode;
  children: ComponentChildren;
}): VNode {
  return (
    <div class={`notice ${props.kind}`} role={props.kind === 'error' ? 'alert' : 'status'}>
      <Icon name={props.kind} />
      <span class="grow">{props.children}</span>
      {props.action}
    </div>
  );
}

export function StaleNotice({ stale }: { stale: Overview['stale'] }): VNode | null {
  if (!stale) return null;
  return (
    <Notice kind="warning" action={<Action command="refreshBuckets">Retry</Action>}>
      Offline: this is as of {formatTime(stale.since)}. {stale.cause}
    </Notice>
  );
}

export function Section({
  title,
  aside,
  children,
}: {
  title: string;
  aside?: ComponentChildren;
  children: ComponentChildren;
}): VNode {
  return (
    <section aria-label={title}>
      <div class="row wrap section-head">
        <h2 class="grow">{title}</h2>
        {aside}
      </div>
      {children}
    </section>
  );
}

export function Figure({
  label,
  note,
  children,
}: {
  label: string;
  note?: string;
  children: ComponentChildren;
}): VNode {
  return (
    <div class="figure">
      <dt>{label}</dt>
      <dd class="value">{children}</dd>
      {note && <dd class="muted ellipsis">{note}</dd>}
    </div>
  );
}

export function TrendMark({ bucket: { trend, spike } }: { bucket: Bucket }): VNode | null {
  const look =
    spike === undefined
      ? trend && TRENDS[trend]
      : { icon: 'flame', label: 'Spike', hint: `${spike} crashes in the last day of the data` };
  if (!look) return null;
  return (
    <span class={`mark ${spike === undefined ? trend : 'spike'}`} title={look.hint}>
      <Icon name={look.icon} /> {look.label}
    </span>
  );
}

export function StatusMark({ bucket: { triage, regressedIn } }: { bucket: Bucket }): VNode | null {
  if (regressedIn !== undefined) return <span class="mark spike">Regressed in {regressedIn}</span>;
  return triage.status === 'new' ? null : <span class="mark">{STATUS_LABELS[triage.status]}</span>;
}

export function IssueMark({ issue: { label, state, url, title } }: { issue: Issue }): VNode {
  return (
    <span class={`mark issue ${state ?? ''}`} title={title}>
      <Icon name={state === 'closed' ? 'pass' : 'issues'} />
      {url ? (
        <button class="link" onClick={() => void host.call('openIssue', url)}>
          {label}
        </button>
      ) : (
        label
      )}
      {state && ` ${state === 'missing' ? 'not found' : state}`}
    </span>
  );
}

export function Bar({ part, whole }: { part: number; whole: number }): VNode {
  return (
    <span class="bar" aria-hidden="true">
      <span style={{ width: `${(100 * part) / whole}%` }} />
    </span>
  );
}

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
                {name || 'Not given'}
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
      {!showsAll && shares.length > FIRST_SHARES && (
        <button class="link" onClick={() => setShowsAll(true)}>
          Show {shares.length - FIRST_SHARES} more
        </button>
      )}
    </Section>
  );
}
