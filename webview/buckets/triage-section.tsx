import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { BucketRef } from '../../src/extension/buckets/bucket-ref';
import type { BucketDetail, Issue, TriageChange, TriageStatus } from '../../src/model/bucket';
import { Dropdown, IconButton, TextField } from '../shared/toolkit';
import { messageOf, STATUS_LABELS } from './format';
import { host } from './host';
import { Action, IssueMark, Notice } from './parts';

const STATUSES = Object.entries(STATUS_LABELS).map(([value, label]) => ({
  value: value as TriageStatus,
  label,
}));

interface Props {
  bucket: BucketDetail;
  bucketRef: BucketRef;
  editable: boolean;
}

export function TriageSection({ bucket: { triage, issues }, bucketRef, editable }: Props): VNode {
  const [failure, setFailure] = useState<string>();
  const save = (change: TriageChange): void =>
    void host.call('triage', bucketRef, change).then(
      () => setFailure(undefined),
      (error: unknown) => setFailure(messageOf(error)),
    );
  const field = (
    name: 'fixedIn' | 'reason' | 'assignee' | 'hypothesis',
    label: string,
    placeholder: string,
  ): VNode => (
    <Field
      key={name}
      name={name}
      label={label}
      placeholder={placeholder}
      value={triage[name] ?? ''}
      onSave={(text) => save({ [name]: text })}
    />
  );
  const issueRows = issues.map((issue) => (
    <IssueRow
      key={issue.link}
      issue={issue}
      onUnlink={editable ? () => save({ unlink: [issue.link] }) : undefined}
    />
  ));
  if (!editable) {
    return (
      <section class="card" aria-label="Triage">
        <div>
          {[STATUS_LABELS[triage.status], triage.fixedIn, triage.reason, triage.assignee]
            .filter(Boolean)
            .join(' · ')}
        </div>
        {issueRows}
      </section>
    );
  }
  return (
    <section class="card" aria-label="Triage">
      <div class="row wrap fields">
        <div class="field">
          <span class="muted">Status</span>
          <Dropdown
            label="Status"
            value={triage.status}
            options={STATUSES}
            onChange={(status) => status !== triage.status && save({ status })}
          />
        </div>
        {triage.status === 'fix-shipped' && field('fixedIn', 'Fixed in', 'Version')}
        {triage.status === 'wont-fix' && field('reason', 'Reason', 'Why not')}
        {field('assignee', 'Assignee', 'Nobody')}
        {field('hypothesis', 'Hypothesis', 'What you suspect')}
      </div>
      {failure && <Notice kind="error">{failure}</Notice>}
      {issueRows}
      <div class="row wrap">
        <Action command="linkIssue">Link Issue…</Action>
        <Action command="findBucketIssues">Find Issues</Action>
        <Action command="createIssue">Create Issue…</Action>
        <span class="grow" />
        <Action command="mergeBuckets">Merge Into…</Action>
      </div>
    </section>
  );
}

function IssueRow({ issue, onUnlink }: { issue: Issue; onUnlink?: () => void }): VNode {
  return (
    <div class="row">
      <IssueMark issue={issue} />
      <span class="ellipsis">{issue.title}</span>
      {issue.carriedOver && (
        <span class="muted" title="It is linked to another bucket with the same top frame.">
          carried over
        </span>
      )}
      {onUnlink && <IconButton icon="close" label={`Unlink ${issue.label}`} onClick={onUnlink} />}
    </div>
  );
}

interface FieldProps {
  name: string;
  label: string;
  placeholder: string;
  value: string;
  onSave: (text: string) => void;
}

/** Saves on Enter and on losing the focus. A change from elsewhere never replaces what is being typed. */
function Field({ name, label, placeholder, value, onSave }: FieldProps): VNode {
  const [typed, setTyped] = useState<string>();
  const unsaved = useRef<string>(undefined);
  const commit = (): void => {
    if (unsaved.current !== undefined) onSave(unsaved.current);
    unsaved.current = undefined;
  };
  useEffect(() => void (unsaved.current === undefined && setTyped(undefined)), [value]);
  useEffect(() => {
    window.addEventListener('blur', commit);
    return () => {
      window.removeEventListener('blur', commit);
      commit();
    };
  }, []);
  return (
    <div class={`field ${name}`} role="group" aria-label={label} onFocusOut={commit}>
      <span class="muted">{label}</span>
      <TextField
        value={typed ?? value}
        placeholder={placeholder}
        onInput={(text) => setTyped((unsaved.current = text))}
        onKeyDown={({ key }) => key === 'Enter' && commit()}
      />
    </div>
  );
}
