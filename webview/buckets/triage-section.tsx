import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { BucketRef } from '../../src/extension/buckets/bucket-ref';
import { failureOf } from '../../src/extension/protocol';
import type { BucketDetail, Issue, Triage, TriageChange, TriageStatus } from '../../src/model/bucket';
import { Dropdown, IconButton } from '../shared/toolkit';
import { STATUS_LABELS } from './format';
import { host } from './host';
import { IssueMark } from './marks';
import { Action, Notice } from './parts';
import { TriageField } from './triage-field';

const STATUSES = Object.entries(STATUS_LABELS).map(([value, label]) => ({
  value: value as TriageStatus,
  label,
}));

interface Props {
  bucket: BucketDetail;
  bucketRef: BucketRef;
  editable: boolean;
}

export function TriageSection({ bucket: { triage, issues, topFrame }, bucketRef, editable }: Props): VNode {
  const [failure, setFailure] = useState<string>();
  const save = async (change: TriageChange, seen?: Triage): Promise<boolean> => {
    const refusal = await host.call('triage', bucketRef, change, seen).then(
      () => undefined,
      (error: unknown) => failureOf(error).message,
    );
    setFailure(refusal);
    return refusal === undefined;
  };
  const field = (
    name: 'fixedIn' | 'reason' | 'assignee' | 'hypothesis',
    label: string,
    placeholder: string,
  ): VNode => (
    <TriageField
      key={name}
      name={name}
      label={label}
      placeholder={placeholder}
      value={triage[name] ?? ''}
      onSave={(text, seen) => save({ [name]: text }, { ...triage, [name]: seen || undefined })}
    />
  );
  const issueRows = issues.map((issue) => (
    <IssueRow
      key={issue.link}
      issue={issue}
      onUnlink={editable ? () => void save({ unlink: [issue.link] }) : undefined}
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
          <span class="muted" aria-hidden="true">
            Status
          </span>
          <Dropdown
            label="Status"
            value={triage.status}
            options={STATUSES}
            onChange={(status) => void (status !== triage.status && save({ status }))}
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
        {topFrame && <Action command="findBucketIssues">Find Issues</Action>}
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
      <IssueMark issue={issue} isLink />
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
