import type { VNode } from 'preact';
import type { OverviewContent } from '../../src/extension/buckets/pages/page-api';
import type { Overview } from '../../src/feeds/feed';
import { BucketSection } from './bucket-list';
import { DayChart } from './day-chart';
import { FilterBar } from './filter-bar';
import { fileName, formatDay, formatNumber } from './format';
import { Action, Figure, Notice, Section, StaleNotice } from './parts';
import { Shares } from './shares';

export function OverviewPage({ content }: { content: OverviewContent }): VNode {
  const { title, overview, top, span, owners, editable, filterText } = content;
  const { crashes, users, openBuckets, closedBuckets } = overview;
  return (
    <>
      <header class="row wrap heading">
        <div class="grow">
          <h1>{title}</h1>
          {span && <div class="muted">{[...new Set(span.map(formatDay))].join(' – ')}</div>}
        </div>
        {crashes > 0 && (
          <div class="row wrap">
            {editable && <Action command="findIssues">Find Issues</Action>}
            <Action command="writeCrashReport">Write Report…</Action>
            <Action command="exportBuckets">Export CSV…</Action>
          </div>
        )}
      </header>
      {(crashes > 0 || filterText !== '') && <FilterBar content={content} />}
      <StaleNotice stale={top.stale ?? content.stale} />
      {overview.problems.map(({ message, remedy }) => (
        <Notice
          key={message}
          kind="error"
          action={
            remedy?.command === 'enterRemoteToken' ? (
              <Action command="enterRemoteToken">Enter Token…</Action>
            ) : (
              <Action command="refreshBuckets">Retry</Action>
            )
          }
        >
          {message}
        </Notice>
      ))}
      {crashes === 0 && overview.problems.length === 0 && <EmptyNotice content={content} />}
      {crashes > 0 && (
        <>
          <dl class="figures">
            <Figure label="Crashes">{formatNumber(crashes)}</Figure>
            {users !== undefined && <Figure label="Users">{formatNumber(users)}</Figure>}
            <Figure label="Open buckets">{formatNumber(openBuckets)}</Figure>
            <Figure label="Closed buckets">{formatNumber(closedBuckets)}</Figure>
          </dl>
          <Shares title="Whose code crashed" shares={owners} total={crashes} />
          <DayChart days={overview.days} span={span} />
          <BucketSection content={content} />
        </>
      )}
      <div class="columns">
        <Shares title="Versions" shares={overview.versions} total={crashes} />
        <Shares title="Platforms" shares={overview.platforms} total={crashes} />
      </div>
      <LeftOut overview={overview} />
    </>
  );
}

function EmptyNotice({ content: { overview, filterText, feedKind } }: { content: OverviewContent }): VNode {
  if (filterText) {
    return (
      <Notice kind="info" action={<Action command="clearBucketFilter">Clear Filter</Action>}>
        No crash passes the filter: {filterText}.
      </Notice>
    );
  }
  const action =
    feedKind === 'team-server' ? (
      <Action command="sendToTeamServer">Send a Crash…</Action>
    ) : (
      <Action command="addCrashSource">Add Crash Source…</Action>
    );
  return (
    <Notice kind="info" action={action}>
      {overview.skippedCount > 0
        ? 'Nothing in the sources could be used. The reasons are below.'
        : (overview.emptyText ?? 'No crashes yet. New files will show up here.')}
    </Notice>
  );
}

function LeftOut({
  overview: { skipped, skippedCount, notes, crashes },
}: {
  overview: Overview;
}): VNode | null {
  if (skippedCount === 0 && notes.length === 0) return null;
  return (
    <Section title="About the sources">
      {notes.map((note) => (
        <p key={note}>{note}</p>
      ))}
      {skippedCount > 0 && (
        <details open={crashes === 0}>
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
