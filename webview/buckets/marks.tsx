// A bucket's trend, status and issues, each as an icon with a word.
import type { VNode } from 'preact';
import type { Bucket, Issue } from '../../src/model/bucket';
import { Icon } from '../shared/icon';
import { STATUS_LABELS } from './format';
import { host } from './host';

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

export function TrendMark({ bucket: { trend, spike } }: { bucket: Bucket }): VNode | null {
  const look =
    spike === undefined
      ? trend && TRENDS[trend]
      : { icon: 'flame', label: 'Spike', hint: `${spike} crashes in the last day of the data` };
  if (!look) return null;
  return (
    <span class={`mark ${spike === undefined ? trend : 'urgent'}`} title={look.hint}>
      <Icon name={look.icon} /> {look.label}
    </span>
  );
}

export function StatusMark({ bucket: { triage, regressedIn } }: { bucket: Bucket }): VNode | null {
  if (regressedIn === undefined)
    return triage.status === 'new' ? null : <span class="mark">{STATUS_LABELS[triage.status]}</span>;
  return (
    <span class="mark urgent">
      <Icon name="history" /> Regressed in {regressedIn}
    </span>
  );
}

/** The hover has the address, since a label such as "#123" does not say where it leads. */
export function IssueMark({ issue, isLink }: { issue: Issue; isLink?: boolean }): VNode {
  const { label, state, url, title } = issue;
  return (
    <span class={`mark issue ${state ?? ''}`} title={[title, url].filter(Boolean).join('\n')}>
      <Icon name={state === 'closed' ? 'pass' : 'issues'} />
      {url && isLink ? (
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
