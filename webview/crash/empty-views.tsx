import type { VNode } from 'preact';
import type { Failure } from '../../src/extension/protocol';
import { Icon } from '../shared/icon';
import { Button, ProgressRing } from '../shared/toolkit';
import { host } from './host';

export function OpeningView({ name }: { name: string }): VNode {
  return (
    <main class="empty-view opening">
      <ProgressRing />
      <h1>Reading {name}…</h1>
      <p class="muted" role="status">
        A large archive has to be unpacked first. Close the tab to stop.
      </p>
    </main>
  );
}

export function FailureView({ name, failure }: { name: string; failure: Failure }): VNode {
  const { kind, reason, message } = failure;
  const isOtherFile = kind === 'wrong-kind' || kind === 'no-crash';
  const sentence = reason
    ? `${reason.charAt(0).toUpperCase()}${reason.slice(1).replace(/\.?$/, '.')}`
    : message;
  return (
    <main class="empty-view">
      <Icon name={isOtherFile ? 'info' : 'error'} />
      <h1>{kind === 'no-crash' ? `No crash was found in ${name}` : `${name} cannot be opened as a crash`}</h1>
      <p role="alert">{sentence}</p>
      <p class="muted">{adviceOn(kind)}</p>
      <div class="buttons">
        {!isOtherFile && <Button onClick={() => void host.call('reload')}>Try Again</Button>}
        <Button secondary={!isOtherFile} onClick={() => void host.call('openAsText')}>
          Open as Text
        </Button>
        <Button secondary onClick={() => void host.call('openWithAnother')}>
          Open With…
        </Button>
        {kind === undefined && (
          <Button secondary onClick={() => void host.call('showOutput')}>
            Show Output
          </Button>
        )}
      </div>
    </main>
  );
}

function adviceOn(kind: Failure['kind']): string {
  switch (kind) {
    case 'no-crash':
      return 'If there is a stack trace in it, open it as text, select the trace and run “Analyze Stack Trace”. For a format of your own, run “Try Log Template on This File”.';
    case 'wrong-kind':
      return 'Crashscene opens minidumps, core files, crash logs and report bundles.';
    case 'over-limit':
      return 'If it is an archive, unpack it and open the crash itself. If it is a log, select the trace in it and run “Analyze Stack Trace”.';
    case undefined:
      return 'The Output channel has the details.';
    default:
      return 'If the file is still being written or copied, it opens here once it changes. Otherwise get a new copy.';
  }
}
