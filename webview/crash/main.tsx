import '../shared/base.css';
import './page.css';
import './notices.css';
import './tabs.css';
import './stack-top.css';
import './empty-view.css';
import './rows.css';
import './inspector.css';
import { render, type VNode } from 'preact';
import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import type { EditorState } from '../../src/extension/crash/crash-api';
import { savedValue, saveValue } from '../shared/host';
import { CrashView } from './crash-view';
import { FailureView, OpeningView } from './empty-views';
import { host, useHostEvent } from './host';

function App(): VNode | null {
  const [state, setState] = useState<EditorState>();
  useHostEvent((event) => {
    if (event.type === 'state') setState(event.state);
    if (event.type === 'progress') setState((old) => old && { ...old, progress: event.progress });
  }, []);
  useLayoutEffect(() => void host.call('state').then(setState), []);

  // After a reload of the window, go back to the crash that was shown.
  const [wanted, setWanted] = useState(() => savedValue<number>('crashIndex'));
  const shown = state?.overview?.crashIndex;
  useEffect(() => {
    if (shown === undefined) return;
    if (wanted !== undefined && wanted !== shown) void host.call('selectCrash', wanted);
    setWanted(undefined);
    saveValue('crashIndex', shown);
  }, [shown]);

  if (!state) return null;
  if (state.failure) return <FailureView name={state.name} failure={state.failure} />;
  if (!state.overview) return <OpeningView name={state.name} />;
  return <CrashView state={state} overview={state.overview} />;
}

const root = document.getElementById('root');
if (root) render(<App />, root);
