// Small pieces that both pages use.
import type { ComponentChildren, VNode } from 'preact';
import type { PageCommand } from '../../src/extension/buckets/pages/page-api';
import type { Overview } from '../../src/feeds/feed';
import { Icon } from '../shared/icon';
import { Button } from '../shared/toolkit';
import { formatNumber, formatTime } from './format';
import { host } from './host';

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

export function Bar({ part, whole }: { part: number; whole: number }): VNode {
  return (
    <span class="bar" aria-hidden="true">
      <span style={{ width: `${(100 * part) / whole}%` }} />
    </span>
  );
}

/** It stays in its place once used, so that the keyboard's focus is not lost. */
export function MoreToggle(props: {
  hidden: number;
  word?: string;
  showsAll: boolean;
  onChange: (showsAll: boolean) => void;
}): VNode | null {
  const { hidden, word = 'more', showsAll, onChange } = props;
  if (hidden <= 0) return null;
  return (
    <button class="link" aria-expanded={showsAll} onClick={() => onChange(!showsAll)}>
      {showsAll ? 'Show fewer' : `Show ${formatNumber(hidden)} ${word}`}
    </button>
  );
}
