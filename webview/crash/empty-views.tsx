import type { VNode } from 'preact';
import type { Failure } from '../../src/extension/protocol';
import { Icon } from '../shared/icon';
import { Button, ProgressRing } from '../shared/toolkit';
import { host } from './host';

export function OpeningView({ name }: { name: string }): VNode {
  return (
    <div class="empty-view opening" role="status">
      <ProgressRing />
      <p class="muted">Reading {name}…</p>
    </div>
  );
}

export function FailureView({ name, failure }: { name: string; failure: Failure }): VNode {
  const { kind, reason, message } = failure;
  const isOtherFile = kind === 'wrong-kind' || kind === 'no-crash';
  const sentence = reason
    ? `${reason.charAt(0).toUpperCase()}${reason.slice(1).replace(/\.?$/, '.')}`
    : message;
  return (
    <div class="empty-view" role="alert">
      <Icon name={isOtherFile ? 'info' : 'error'} />
      <h1>{kind === 'no-crash' ? `No crash was found in ${name}` : `${name} cannot be opened as a crash`}</h1>
      <p>{sentence}</p>
      <div class="buttons">
        <Button onClick={() => void host.call('openAsText')}>Open as Text</Button>
        <Button secondary onClick={() => void host.call('openWithAnother')}>
          Open With…
        </Button>
        {!isOtherFile && (
          <Button secondary onClick={() => void host.call('reload')}>
            Try Again
          </Button>
        )}
      </div>
    </div>
  );
}
