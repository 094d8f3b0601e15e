import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { failureOf } from '../../src/extension/protocol';
import type { IssueDraft } from '../../src/github/client';
import { useSavedState } from '../shared/host';
import { Button, TextField } from '../shared/toolkit';
import { host } from './host';
import { Notice } from './parts';

/** Edits are kept in the page's state, since VS Code unloads a page whose tab is hidden. */
export function DraftForm({ draft, repository }: { draft: IssueDraft; repository?: string }): VNode {
  const [edited, setEdited] = useSavedState<IssueDraft | undefined>('draft', undefined);
  const [isSending, setIsSending] = useState(false);
  const [failure, setFailure] = useState<string>();
  const { title, body } = edited ?? draft;
  const finish = async (result?: IssueDraft): Promise<void> => {
    setIsSending(true);
    try {
      if (await host.call('finishDraft', result)) setEdited(undefined);
    } catch (error) {
      setFailure(failureOf(error).message);
    }
    setIsSending(false);
  };
  return (
    <div class="draft">
      <header>
        <h1>New issue{repository && ` in ${repository}`}</h1>
        <div class="muted">
          Nothing is sent until you create it. User names in paths, ids and the environment are left out;
          check the rest.
        </div>
      </header>
      <TextField placeholder="Title" value={title} onInput={(text) => setEdited({ title: text, body })} />
      <textarea
        class="code"
        aria-label="Body, in Markdown"
        value={body}
        onInput={({ currentTarget }) => setEdited({ title, body: currentTarget.value })}
      />
      {failure && <Notice kind="error">{failure}</Notice>}
      <div class="row">
        <Button disabled={isSending || title.trim() === ''} onClick={() => void finish({ title, body })}>
          Create Issue
        </Button>
        <Button secondary disabled={isSending} onClick={() => void finish()}>
          Discard
        </Button>
      </div>
    </div>
  );
}
