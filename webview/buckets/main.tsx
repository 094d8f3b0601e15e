import '../shared/base.css';
import './buckets.css';
import { render, type VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { BucketContent, OverviewContent } from '../../src/extension/buckets/pages/page-api';
import { saveValue } from '../shared/host';
import { Button, ProgressRing } from '../shared/toolkit';
import { BucketPage } from './bucket-page';
import { messageOf } from './format';
import { host } from './host';
import { OverviewPage } from './overview-page';
import { Notice } from './parts';

type State = OverviewContent | BucketContent | { kind: 'loading' } | { kind: 'failed'; message: string };

function App(): VNode {
  const [state, setState] = useState<State>({ kind: 'loading' });
  useEffect(() => {
    let latest = 0;
    const load = async (): Promise<void> => {
      const request = ++latest;
      const next = await host
        .call('content')
        .catch((error: unknown): State => ({ kind: 'failed', message: messageOf(error) }));
      if (request !== latest) return;
      if ('subject' in next) saveValue('subject', next.subject);
      setState(next);
    };
    void load();
    return host.onEvent(() => void load());
  }, []);

  switch (state.kind) {
    case 'loading':
      return (
        <main>
          <p class="row muted">
            <ProgressRing /> Loading crashes…
          </p>
        </main>
      );
    case 'failed':
      return (
        <main>
          <Notice
            kind="error"
            action={<Button onClick={() => void host.call('run', 'refreshBuckets')}>Retry</Button>}
          >
            {state.message}
          </Notice>
        </main>
      );
    case 'overview':
      return <OverviewPage content={state} />;
    case 'bucket':
      return <BucketPage key={JSON.stringify(state.subject)} content={state} />;
  }
}

render(<App />, document.getElementById('root') ?? document.body);
