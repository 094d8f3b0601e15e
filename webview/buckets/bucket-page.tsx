import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { BucketContent } from '../../src/extension/buckets/pages/page-api';
import type { CrashEntry } from '../../src/feeds/feed';
import type { BucketDetail } from '../../src/model/bucket';
import { Button } from '../shared/toolkit';
import { Breadcrumbs } from './breadcrumbs';
import { CrashList, useCrashes } from './crash-list';
import { DayChart } from './day-chart';
import { DraftForm } from './draft-form';
import { formatDay, formatNumber, formatPlace, formatShare, formatTime } from './format';
import { host } from './host';
import { TrendMark } from './marks';
import { Action, Figure, Notice, Section, StaleNotice } from './parts';
import { Shares } from './shares';
import { StackSection } from './stack-section';
import { TriageSection } from './triage-section';

export function BucketPage({ content }: { content: BucketContent }): VNode {
  const { bucket, subject, filterText, draft } = content;
  const crashes = useCrashes(`${bucket?.count} ${filterText} ${content.stale?.since}`);
  useEffect(() => window.scrollTo(0, 0), [draft === undefined]);
  const filterNotice = filterText && (
    <Notice kind="info" action={<Action command="clearBucketFilter">Clear Filter</Action>}>
      Only crashes that pass the filter count: {filterText}.
    </Notice>
  );
  if (draft) return <DraftForm draft={draft} repository={content.repository} />;
  if (!bucket || subject.kind !== 'bucket') {
    return (
      <>
        <h1>This bucket has no crashes now</h1>
        <Notice kind="warning" action={<Action command="showOverview">Show Overview</Action>}>
          It may have been merged into another, regrouped with new symbols, or removed with its source.
        </Notice>
        {filterNotice}
      </>
    );
  }
  return (
    <>
      <Heading bucket={bucket} latest={crashes.slice?.items[0]} />
      <StaleNotice stale={content.stale} />
      {filterNotice}
      {bucket.regressedIn !== undefined && (
        <Notice kind="error">
          Regression: it crashed in {bucket.regressedIn}, although the fix shipped in {bucket.triage.fixedIn}.
        </Notice>
      )}
      <SymbolsNotice content={content} />
      <Figures bucket={bucket} allCrashes={content.allCrashes} />
      <TriageSection bucket={bucket} bucketRef={subject} editable={content.editable} />
      {bucket.merged.length > 0 && (
        <Section title="Merged by hand" aside={<Action command="unmergeBuckets">Undo Merges</Action>}>
          {bucket.merged.map(({ id, title }) => (
            <div key={id} class="code ellipsis">
              {title}
            </div>
          ))}
        </Section>
      )}
      <StackSection bucket={bucket} />
      {bucket.count > 1 && <DayChart days={bucket.days} span={content.span} />}
      <Breadcrumbs breadcrumbs={bucket.breadcrumbs} />
      <div class="columns">
        <Shares title="Versions" shares={bucket.versions} total={bucket.count} />
        <Shares title="Platforms" shares={bucket.platforms} total={bucket.count} />
        {bucket.products.length > 1 && (
          <Shares title="Products" shares={bucket.products} total={bucket.count} />
        )}
      </div>
      <CrashList crashes={crashes} />
    </>
  );
}

function SymbolsNotice({ content: { withoutSymbols, feedKind } }: { content: BucketContent }): VNode | null {
  if (withoutSymbols === undefined) return null;
  const locate = (
    <Button secondary onClick={() => void host.call('locateSymbols')}>
      Locate Symbols…
    </Button>
  );
  return (
    <Notice kind="info" action={feedKind === 'local' ? locate : undefined}>
      Without symbols for <bdi>{withoutSymbols}</bdi>, different bugs in it share this bucket.{' '}
      {feedKind === 'team-server' ? (
        <>
          Run <code>crashscene upload-symbols</code> on the build, and the server groups these crashes again.
        </>
      ) : (
        'Where a public server has them, as for Electron and Windows, an open crash offers the download.'
      )}
    </Notice>
  );
}

function Heading({ bucket, latest }: { bucket: BucketDetail; latest?: CrashEntry }): VNode {
  const { title, location, error, topFrame, variants, home, owner } = bucket;
  const version = variants
    .flatMap(({ frames }) => frames)
    .find(({ file, line }) => file === location?.file && line === location?.line)?.version;
  return (
    <header class="row wrap heading">
      <div class="grow">
        <h1 class="code">{title}</h1>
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
        {owner && <p>{owner.description}</p>}
      </div>
      <div class="row wrap">
        {latest && <Button onClick={() => void host.call('openCrash', latest)}>Open Latest Crash</Button>}
        {home && (
          <Button secondary onClick={() => void host.call('openIssue', home.url)}>
            {home.label}
          </Button>
        )}
        <Action command="copyBucketSummary">Copy Summary</Action>
      </div>
    </header>
  );
}

function Figures({ bucket, allCrashes }: { bucket: BucketDetail; allCrashes: number }): VNode {
  const { count, users, firstSeen, lastSeen, firstVersion, lastVersion, trend, spike } = bucket;
  const seen = (label: string, time: number | undefined): VNode | false =>
    time !== undefined && (
      <Figure label={label}>
        <span title={formatTime(time)}>{formatDay(time)}</span>
      </Figure>
    );
  const versions = [...new Set([firstVersion, lastVersion])].filter(Boolean);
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
      {seen('First seen', firstSeen)}
      {seen('Last seen', lastSeen)}
      {versions.length > 0 && (
        <Figure label={versions.length > 1 ? 'Versions' : 'Version'}>{versions.join(' – ')}</Figure>
      )}
    </dl>
  );
}
