import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { BucketContent } from '../../src/extension/buckets/pages/page-api';
import type { CrashEntry, Page } from '../../src/feeds/feed';
import type { BucketDetail } from '../../src/model/bucket';
import { Button } from '../shared/toolkit';
import { Breadcrumbs } from './breadcrumbs';
import { DayChart } from './day-chart';
import { DraftForm } from './draft-form';
import {
  formatCrashes,
  formatDay,
  formatNumber,
  formatPlace,
  formatShare,
  formatTime,
  messageOf,
} from './format';
import { host } from './host';
import { Action, Figure, Notice, Section, Shares, StaleNotice, TrendMark } from './parts';
import { StackSection } from './stack-section';
import { TriageSection } from './triage-section';

export function BucketPage({ content }: { content: BucketContent }): VNode {
  const { bucket, subject, filterText, draft } = content;
  useEffect(() => window.scrollTo(0, 0), [draft === undefined]);
  const filterNotice = filterText && (
    <Notice kind="info" action={<Action command="clearBucketFilter">Clear Filter</Action>}>
      Only crashes that pass the filter count: {filterText}.
    </Notice>
  );
  if (draft) return <DraftForm draft={draft} repository={content.repository} />;
  if (!bucket || subject.kind !== 'bucket') {
    return (
      <main>
        <Notice kind="warning" action={<Action command="showOverview">Overview</Action>}>
          This bucket has no crashes now. It may have been merged into another, or its source removed.
        </Notice>
        {filterNotice}
      </main>
    );
  }
  return (
    <main>
      <Heading bucket={bucket} />
      <StaleNotice stale={content.stale} />
      {filterNotice}
      {bucket.regressedIn !== undefined && (
        <Notice kind="error">
          Regression: it crashed in {bucket.regressedIn}, although the fix shipped in {bucket.triage.fixedIn}.
        </Notice>
      )}
      <Figures bucket={bucket} allCrashes={content.allCrashes} />
      <TriageSection bucket={bucket} bucketRef={subject} editable={content.editable} />
      <DayChart days={bucket.days} span={content.span} />
      <StackSection bucket={bucket} />
      <Breadcrumbs breadcrumbs={bucket.breadcrumbs} />
      <div class="columns">
        <Shares title="Versions" shares={bucket.versions} total={bucket.count} />
        <Shares title="Platforms" shares={bucket.platforms} total={bucket.count} />
        {bucket.products.length > 1 && (
          <Shares title="Products" shares={bucket.products} total={bucket.count} />
        )}
      </div>
      {bucket.merged.length > 0 && (
        <Section title="Merged by hand" aside={<Action command="unmergeBuckets">Undo Merges</Action>}>
          {bucket.merged.map(({ id, title }) => (
            <div key={id} class="code ellipsis">
              {title}
            </div>
          ))}
        </Section>
      )}
      <CrashList key={bucket.count} />
    </main>
  );
}

function Heading({
  bucket: { title, location, error, topFrame, variants, home },
}: {
  bucket: BucketDetail;
}): VNode {
  const version = variants
    .flatMap(({ frames }) => frames)
    .find(({ file, line }) => file === location?.file && line === location?.line)?.version;
  return (
    <header>
      <div class="row wrap">
        <h1 class="grow code">{title}</h1>
        {home && (
          <Button secondary onClick={() => void host.call('openIssue', home.url)}>
            {home.label}
          </Button>
        )}
        <Action command="copyBucketSummary">Copy Summary</Action>
      </div>
      {location && (
        <button
          class="link"
          title={location.file}
          onClick={() => void host.call('openFrame', { ...location, function: topFrame, version })}
        >
          {formatPlace(location)}
        </button>
      )}
      {error && <div class="code error-text">{error}</div>}
    </header>
  );
}

function Figures({ bucket, allCrashes }: { bucket: BucketDetail; allCrashes: number }): VNode {
  const { count, users, firstSeen, lastSeen, firstVersion, lastVersion, trend, spike } = bucket;
  const seen = (
    label: string,
    time: number | undefined,
    version: string | undefined,
    edge: string,
  ): VNode | false =>
    (time ?? version) !== undefined && (
      <Figure label={label} note={time !== undefined && version ? `${edge} version ${version}` : undefined}>
        {time === undefined ? version : <span title={formatTime(time)}>{formatDay(time)}</span>}
      </Figure>
    );
  return (
    <dl class="figures">
      <Figure label="Crashes" note={`${formatShare(count, allCrashes)} of all`}>
        {formatNumber(count)}
      </Figure>
      {users !== undefined && <Figure label="Users">{formatNumber(users)}</Figure>}
      {(trend ?? spike) !== undefined && (
        <Figure label="Trend">
          <TrendMark bucket={bucket} />
        </Figure>
      )}
      {seen('First seen', firstSeen, firstVersion, 'from')}
      {seen('Last seen', lastSeen, lastVersion, 'up to')}
    </dl>
  );
}

function CrashList(): VNode {
  const [page, setPage] = useState<Page<CrashEntry>>({ items: [] });
  const [failure, setFailure] = useState<string>();
  const loadMore = (): void =>
    void host.call('crashes', page.next).then(
      (more) => setPage({ ...more, items: [...page.items, ...more.items] }),
      (error: unknown) => setFailure(messageOf(error)),
    );
  useEffect(loadMore, []);
  return (
    <Section title="Latest crashes">
      <table class="list">
        <tbody>
          {page.items.map(({ id, origin, time, version, os, count }) => (
            <tr key={id}>
              <td>
                <button class="link" onClick={() => void host.call('openCrash', id)}>
                  {time === undefined ? origin : formatTime(time)}
                </button>
              </td>
              <td>{[version, os, count > 1 && formatCrashes(count)].filter(Boolean).join(' · ')}</td>
              <td class="wide ellipsis muted">{time !== undefined && origin}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {failure && <Notice kind="error">{failure}</Notice>}
      {page.next !== undefined && (
        <button class="link" onClick={loadMore}>
          Show more
        </button>
      )}
    </Section>
  );
}
