import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Slice } from '../../src/extension/buckets/worker/slices';
import { failureOf } from '../../src/extension/protocol';
import type { CrashEntry } from '../../src/feeds/feed';
import { Button } from '../shared/toolkit';
import { formatCrashes, formatTime } from './format';
import { host } from './host';
import { Notice, Section } from './parts';

const STEP = 20;

interface Crashes {
  slice?: Slice<CrashEntry>;
  failure?: string;
  /** Loads so many more, or with 0, the same again. */
  load: (more: number) => void;
}

/** The latest crashes of the page's bucket, loaded again whenever `version` changes. */
export function useCrashes(version: unknown): Crashes {
  const [wanted, setWanted] = useState({ end: STEP });
  const [state, setState] = useState<Omit<Crashes, 'load'>>({});
  useEffect(() => {
    let isCurrent = true;
    host.call('crashes', { start: 0, end: wanted.end }).then(
      (slice) => isCurrent && setState({ slice }),
      (error: unknown) => isCurrent && setState({ slice: state.slice, failure: failureOf(error).message }),
    );
    return () => (isCurrent = false);
  }, [version, wanted]);
  return { ...state, load: (more) => setWanted({ end: wanted.end + more }) };
}

export function CrashList({ crashes: { slice, failure, load } }: { crashes: Crashes }): VNode {
  return (
    <Section title="Latest crashes">
      {!slice && !failure && <p class="muted">Loading…</p>}
      {slice?.items.length === 0 && (
        <p class="muted">The source counts these crashes, but lists none of them.</p>
      )}
      <table class="list">
        <tbody>
          {slice?.items.map((crash) => (
            <CrashRow key={crash.id} crash={crash} />
          ))}
        </tbody>
      </table>
      {failure && (
        <Notice
          kind="error"
          action={
            <Button secondary onClick={() => load(0)}>
              Retry
            </Button>
          }
        >
          {failure}
        </Notice>
      )}
      {slice?.hasMore && (
        <button class="link" onClick={() => load(STEP)}>
          Show more crashes
        </button>
      )}
    </Section>
  );
}

function CrashRow({ crash }: { crash: CrashEntry }): VNode {
  const { origin, time, version, os, count } = crash;
  return (
    <tr>
      <td>
        <button class="link" onClick={() => void host.call('openCrash', crash)}>
          {time === undefined ? origin : formatTime(time)}
        </button>
      </td>
      <td class="ellipsis fact">
        {[version, os, count > 1 && formatCrashes(count)].filter(Boolean).join(' · ')}
      </td>
      <td class="wide ellipsis muted">{time !== undefined && origin}</td>
    </tr>
  );
}
