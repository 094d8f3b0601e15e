import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { OverviewContent } from '../../src/extension/buckets/pages/page-api';
import type { ViewState } from '../../src/extension/buckets/view-state';
import type { BucketFilter } from '../../src/model/bucket';
import { Dropdown, TextField } from '../shared/toolkit';
import { formatDay } from './format';
import { host } from './host';

const TYPING_PAUSE_MS = 250;
const MOST_CHOICES = 100;
const GROUPINGS = [
  { value: 'top-frame', label: 'By top frame' },
  { value: 'signature', label: 'By signature' },
  { value: 'similar', label: 'By similarity' },
] as const;
const TRAITS = [
  ['product', 'Product', 'All products'],
  ['version', 'Version', 'All versions'],
  ['os', 'OS', 'All systems'],
] as const;
const SPANS = ['day', 'week', 'month', 'year'] as const;

export function FilterBar({ content: { view, overview, filterText } }: { content: OverviewContent }): VNode {
  const { filter } = view;
  const change = (fields: BucketFilter, rest?: Partial<ViewState>): void =>
    void host.call('setView', { ...view, filter: { ...filter, ...fields }, ...rest });
  return (
    <div class="row wrap" role="search" aria-label="Filter and grouping">
      <TextFilter value={filter.text ?? ''} onChange={(text) => change({ text: text || undefined })} />
      <Dropdown
        label="Grouping"
        value={view.grouping}
        options={GROUPINGS}
        onChange={(grouping) => change({}, { grouping })}
      />
      {TRAITS.map(([trait, label, all]) => {
        const chosen = filter[trait];
        const names = new Set([
          ...overview.choices[trait].slice(0, MOST_CHOICES).map(({ name }) => name),
          ...(chosen ? [chosen] : []),
        ]);
        const options = [
          { value: '', label: all },
          ...[...names].map((name) => ({ value: name, label: name })),
        ];
        return (
          (names.size > 1 || chosen) && (
            <Dropdown
              key={trait}
              label={label}
              value={chosen ?? ''}
              options={options}
              onChange={(value) => change({ [trait]: value || undefined })}
            />
          )
        );
      })}
      <DateFilter view={view} onChange={(recent) => change({ from: undefined, to: undefined }, { recent })} />
      {filterText && (
        <button class="link" onClick={() => void host.call('run', 'clearBucketFilter')}>
          Clear filter
        </button>
      )}
    </div>
  );
}

function TextFilter({ value, onChange }: { value: string; onChange: (text: string) => void }): VNode {
  const [text, setText] = useState(value);
  const sent = useRef(value);
  // What comes back from the host is older than what has been typed since.
  useEffect(() => void (value !== sent.current && setText((sent.current = value))), [value]);
  useEffect(() => {
    if (text.trim() === sent.current) return undefined;
    const timer = setTimeout(() => onChange((sent.current = text.trim())), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return (
    <TextField icon="search" placeholder="Function, file, error or issue" value={text} onInput={setText} />
  );
}

function DateFilter({
  view,
  onChange,
}: {
  view: ViewState;
  onChange: (recent: ViewState['recent']) => void;
}): VNode {
  // Counts the ranges asked for, so that the list is made anew if the user does not give one.
  const [asked, setAsked] = useState(0);
  const { from, to } = view.filter;
  const range =
    from === undefined
      ? ''
      : to === undefined
        ? `Since ${formatDay(from)}`
        : `${formatDay(from)} – ${formatDay(to - 1)}`;
  const options = [
    { value: 'any', label: 'Any time' },
    ...SPANS.map((span) => ({ value: span, label: `Past ${span}` })),
    ...(range ? [{ value: 'range', label: range }] : []),
    { value: 'ask', label: 'A range…' },
  ];
  const choose = (value: string): void => {
    if (value === 'ask') void host.call('run', 'filterBucketsByRange').then(() => setAsked(asked + 1));
    else if (value !== 'range') onChange(SPANS.find((span) => span === value));
  };
  return (
    <Dropdown
      key={`${asked} ${range}`}
      label="Date"
      value={view.recent ?? (range ? 'range' : 'any')}
      options={options}
      onChange={choose}
    />
  );
}
