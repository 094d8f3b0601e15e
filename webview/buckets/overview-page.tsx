import type { VNode } from 'preact';
import type { OverviewContent } from '../../src/extension/buckets/pages/page-api';
import type { Overview } from '../../src/feeds/feed';
import type { Bucket } from '../../src/model/bucket';
import { DayChart } from './day-chart';
import { FilterBar } from './filter-bar';
import { fileName, formatDay, formatNumber, formatPlace } from './format';
import { host } from './host';
import {
  Action,
  Bar,
  Figure,
  IssueMark,
  Notice,
  Section,
  Shares,
  StaleNotice,
  StatusMark,
  TrendMark,
} from './parts';

export function OverviewPage({ content }: { content: OverviewContent }): VNode {
  const { title, overview, top, span, filterText } = content;
  const { crashes, users, openBuckets, closedBuckets } = overview;
  const unlisted = openBuckets - top.items.length;
  return (
    <main>
      <header class="row wrap">
        <div class="grow">
          <h1>{title}</h1>
          {span && <div class="muted">{[...new Set(span.map(formatDay))].join(' – ')}</div>}
        </div>
        <Action command="findIssues">Find Issues</Action>
        <Action command="writeCrashReport">Write Report…</Action>
        <Action command="exportBuckets">Export CSV…</Action>
      </header>
      <FilterBar content={content} />
      <StaleNotice stale={top.stale ?? content.stale} />
      {overview.problems.map(({ message }) => (
        <Notice key={message} kind="error" action={<Action command="refreshBuckets">Retry</Action>}>
          {message}
        </Notice>
      ))}
      {crashes === 0 ? (
        overview.problems.length === 0 && (
          <Notice kind="info">
            {filterText
              ? `No crash passes the filter: ${filterText}.`
              : (overview.emptyText ?? 'There are no crashes yet.')}
          </Notice>
        )
      ) : (
        <dl class="figures">
          <Figure label="Crashes">{formatNumber(crashes)}</Figure>
          {users !== undefined && <Figure label="Users">{formatNumber(users)}</Figure>}
          <Figure label="Open buckets">{formatNumber(openBuckets)}</Figure>
          <Figure label="Closed buckets">{formatNumber(closedBuckets)}</Figure>
        </dl>
      )}
      <DayChart days={overview.days} span={span} />
      {top.items.length > 0 && (
        <Section
          title="Open buckets by impact"
          aside={unlisted > 0 && <span class="muted">{formatNumber(unlisted)} more in the Buckets view</span>}
        >
          <BucketTable buckets={top.items} />
        </Section>
      )}
      <div class="columns">
        <Shares title="Versions" shares={overview.versions} total={crashes} />
        <Shares title="Platforms" shares={overview.platforms} total={crashes} />
      </div>
      <LeftOut overview={overview} />
    </main>
  );
}

function BucketTable({ buckets }: { buckets: Bucket[] }): VNode {
  const most = Math.max(...buckets.map(({ count }) => count));
  const hasUsers = buckets.some(({ users }) => users !== undefined);
  const hasTimes = buckets.some(({ lastSeen }) => lastSeen !== undefined);
  const hasTrends = buckets.some(({ trend, spike }) => trend ?? spike);
  return (
    <table class="list">
      <thead>
        <tr>
          <th>Bucket</th>
          <th class="number">Crashes</th>
          <td class="optional" />
          {hasUsers && <th class="number">Users</th>}
          {hasTrends && <th>Trend</th>}
          {hasTimes && <th class="optional">Last seen</th>}
          <th>Triage</th>
        </tr>
      </thead>
      <tbody>
        {buckets.map((bucket) => (
          <tr key={bucket.id}>
            <td class="wide ellipsis" title={bucket.title}>
              <button class="link" onClick={() => void host.call('openBucket', bucket.id)}>
                {bucket.title}
              </button>
              {bucket.location && <span class="muted place">{formatPlace(bucket.location)}</span>}
            </td>
            <td class="number">{formatNumber(bucket.count)}</td>
            <td class="optional">
              <Bar part={bucket.count} whole={most} />
            </td>
            {hasUsers && <td class="number">{bucket.users !== undefined && formatNumber(bucket.users)}</td>}
            {hasTrends && (
              <td>
                <TrendMark bucket={bucket} />
              </td>
            )}
            {hasTimes && (
              <td class="optional muted">{bucket.lastSeen !== undefined && formatDay(bucket.lastSeen)}</td>
            )}
            <td>
              <span class="row">
                <StatusMark bucket={bucket} />
                {bucket.issues.slice(0, 2).map((issue) => (
                  <IssueMark key={issue.link} issue={issue} />
                ))}
              </span>
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function LeftOut({ overview: { skipped, skippedCount, notes } }: { overview: Overview }): VNode | null {
  if (skippedCount === 0 && notes.length === 0) return null;
  return (
    <Section title="About the sources">
      {notes.map((note) => (
        <p key={note}>{note}</p>
      ))}
      {skippedCount > 0 && (
        <details>
          <summary>Rows and files that were left out: {formatNumber(skippedCount)}</summary>
          <table class="list">
            <tbody>
              {skipped.map(({ input, row, reason }, index) => (
                <tr key={index}>
                  <td title={input}>{fileName(input) + (row === undefined ? '' : `, row ${row}`)}</td>
                  <td class="wide ellipsis muted" title={reason}>
                    {reason}
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
          {skippedCount > skipped.length && (
            <p class="muted">
              The first {formatNumber(skipped.length)} are listed. <code>crashscene group --json</code> lists
              all.
            </p>
          )}
        </details>
      )}
    </Section>
  );
}
