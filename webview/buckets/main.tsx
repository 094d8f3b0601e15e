import '../shared/base.css';
import './layout.css';
import './parts.css';
import './tables.css';
import { render, type VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { BucketContent, OverviewContent, PageEvent } from '../../src/extension/buckets/pages/page-api';
import { failureOf } from '../../src/extension/protocol';
import { saveValue } from '../shared/host';
import { ProgressRing } from '../shared/toolkit';
import { BucketPage } from './bucket-page';
import { host } from './host';
import { OverviewPage } from './overview-page';
import { Action, Notice } from './parts';
import { showControlCharacters } from './plain-text';

/** A quicker answer replaces the page with no sign in between, which would only flicker. */
const PATIENCE_MS = 300;

type State = OverviewContent | BucketContent | { kind: 'loading' } | { kind: 'failed'; message: string };

function App(): VNode {
  const [state, setState] = useState<State>({ kind: 'loading' });
  const [isUpdating, setIsUpdating] = useState(false);
  useEffect(() => {
    let latest = 0;
    let shown = 0;
    const load = async (event: PageEvent): Promise<void> => {
      const request = ++latest;
      setTimeout(() => {
        if (shown >= request) return;
        if (event === 'moved') setState({ kind: 'loading' });
        else setIsUpdating(true);
      }, PATIENCE_MS);
      const next = await host
        .call('content')
        .catch((error: unknown): State => ({ kind: 'failed', message: failureOf(error).message }));
      if (request !== latest) return;
      shown = request;
      if ('subject' in next) saveValue('subject', next.subject);
      setState(next);
      setIsUpdating(false);
    };
    void load('moved');
    return host.onEvent((event) => void load(event));
  }, []);
  return (
    <main>
      <Content state={state} />
      {isUpdating && state.kind !== 'loading' && (
        <p class="row updating" role="status">
          <ProgressRing /> Updating…
        </p>
      )}
    </main>
  );
}

function Content({ state }: { state: State }): VNode {
  switch (state.kind) {
    case 'loading':
      return (
        <h1 class="row muted loading">
          <ProgressRing /> Loading crashes…
        </h1>
      );
    case 'failed':
      return (
        <>
          <h1>These crashes cannot be shown</h1>
          <Notice kind="error">{state.message}</Notice>
          <div class="row">
            <Action command="refreshBuckets">Retry</Action>
            <Action command="addCrashSource">Add Crash Source…</Action>
          </div>
        </>
      );
    case 'overview':
      return <OverviewPage key={state.subject.feedId} content={state} />;
    case 'bucket':
      return <BucketPage key={JSON.stringify(state.subject)} content={state} />;
  }
}

showControlCharacters();
render(<App />, document.getElementById('root') ?? document.body);
