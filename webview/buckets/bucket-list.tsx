// The overview's list of all buckets. Only the rows in view exist.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { OverviewContent } from '../../src/extension/buckets/pages/page-api';
import type { Bucket } from '../../src/model/bucket';
import { VirtualList } from '../shared/virtual-list';
import { formatDay, formatNumber, formatPlace } from './format';
import { host } from './host';
import { IssueMark, StatusMark, TrendMark } from './marks';
import { Action, Bar, Notice, Section } from './parts';
import { useBuckets } from './use-buckets';

interface Columns {
  /** The count that fills a bar. */
  most: number;
  users: boolean;
  trend: boolean;
  time: boolean;
}

export function BucketSection({ content }: { content: OverviewContent }): VNode {
  const { overview, view } = content;
  const [wantsClosed, setWantsClosed] = useState(false);
  const closed = wantsClosed && overview.closedBuckets > 0;
  return (
    <Section
      title={closed ? "Closed and won't fix" : 'Open buckets by impact'}
      aside={
        overview.closedBuckets > 0 && (
          <button class="link" onClick={() => setWantsClosed(!closed)}>
            Show{' '}
            {closed
              ? `${formatNumber(overview.openBuckets)} open`
              : `${formatNumber(overview.closedBuckets)} closed`}
          </button>
        )
      }
    >
      <BucketList key={JSON.stringify([view, closed])} content={content} closed={closed} />
    </Section>
  );
}

function BucketList({
  content: { top, overview },
  closed,
}: {
  content: OverviewContent;
  closed: boolean;
}): VNode {
  const { count, at, failure, setRange } = useBuckets(
    top,
    closed,
    closed ? overview.closedBuckets : overview.openBuckets,
  );
  const [selected, setSelected] = useState<number>();
  if (count === 0)
    return <p class="muted">Every bucket is closed. A regression would reopen its bucket here.</p>;
  const columns: Columns = {
    most: Math.max(1, ...top.items.map((bucket) => bucket.count)),
    users: overview.users !== undefined,
    trend: top.items.some(({ trend, spike }) => trend ?? spike),
    time: overview.days.length > 0,
  };
  const open = (index: number): void => {
    const bucket = at(index);
    if (bucket) void host.call('openBucket', bucket.id);
  };
  return (
    <>
      {failure && (
        <Notice kind="error" action={<Action command="refreshBuckets">Retry</Action>}>
          {failure}
        </Notice>
      )}
      <div class="bucket-list" style={{ '--rows': count }}>
        <div class="bucket-head muted" aria-hidden="true">
          <span class="cell-title">Bucket</span>
          <span class="cell-triage" />
          <span class="cell-number">Crashes</span>
          <span class="cell-bar" />
          {columns.users && <span class="cell-number">Users</span>}
          {columns.trend && <span class="cell-trend">Trend</span>}
          {columns.time && <span class="cell-day">Last seen</span>}
        </div>
        <VirtualList
          label={closed ? 'Closed buckets' : 'Open buckets'}
          count={count}
          selected={selected !== undefined && selected < count ? selected : undefined}
          onSelect={setSelected}
          onActivate={open}
          onRange={setRange}
          renderRow={(index) => <BucketRow bucket={at(index)} columns={columns} />}
        />
      </div>
    </>
  );
}

function BucketRow({ bucket, columns }: { bucket?: Bucket; columns: Columns }): VNode {
  if (!bucket) return <span class="muted pending">Loading…</span>;
  const { title, location, count, users, lastSeen, issues } = bucket;
  return (
    <>
      <span class="cell-title ellipsis" title={title}>
        <bdi class="name">{title}</bdi> {location && <bdi class="muted place">{formatPlace(location)}</bdi>}
      </span>
      <span class="cell-triage row">
        <StatusMark bucket={bucket} />
        {issues.slice(0, 2).map((issue) => (
          <IssueMark key={issue.link} issue={issue} />
        ))}
      </span>
      <Amount count={count} noun={count === 1 ? 'crash' : 'crashes'} />
      <span class="cell-bar">
        <Bar part={count} whole={Math.max(count, columns.most)} />
      </span>
      {columns.users && <Amount count={users} noun={users === 1 ? 'user' : 'users'} />}
      {columns.trend && (
        <span class="cell-trend">
          <TrendMark bucket={bucket} />
        </span>
      )}
      {columns.time && <span class="cell-day muted">{lastSeen !== undefined && formatDay(lastSeen)}</span>}
    </>
  );
}

/** A screen reader hears no column's name in a list, so each number carries its noun. */
function Amount({ count, noun }: { count?: number; noun: string }): VNode {
  return (
    <span class="cell-number">
      {count !== undefined && (
        <>
          {formatNumber(count)}
          <span class="unseen"> {noun}</span>
        </>
      )}
    </span>
  );
}
