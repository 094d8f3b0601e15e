import * as vscode from 'vscode';
import { baseName } from '../../../model/paths';
import { counted, frameName, impactText, issueText, numberText, timeText } from '../../../triage/wording';
import { inertText } from '../../inert-text';
import { NO_SYMBOLS } from '../owners';
import {
  bucketIcon,
  bucketLabel,
  bucketNotes,
  downloadName,
  icon,
  issueIcon,
  shortTitle,
} from './bucket-look';
import { textHover } from './hovers';
import type { Node } from './nodes';

const { Collapsed, Expanded } = vscode.TreeItemCollapsibleState;

const ICON_COLORS: Record<string, string> = {
  warning: 'list.warningForeground',
  error: 'list.errorForeground',
};

type Look = Omit<vscode.TreeItem, 'label' | 'description'> & { label: string; description?: string };

const run = (name: string, ...args: unknown[]): vscode.Command => ({
  title: 'Open',
  command: `crashscene.${name}`,
  arguments: args,
});

export function treeItemOf(node: Node): vscode.TreeItem {
  const { label, description, ...rest } = lookOf(node);
  return {
    id: node.key,
    label: inertText(label),
    description: description && inertText(description),
    ...rest,
  };
}

function lookOf(node: Node): Look {
  switch (node.kind) {
    case 'feed':
      return {
        label: node.feed.label,
        collapsibleState: Expanded,
        contextValue: node.feed.api.triage ? 'feed triage' : 'feed',
      };
    case 'overview': {
      const description = impactText({ count: node.overview.crashes, users: node.overview.users });
      return {
        label: 'Overview',
        description,
        iconPath: icon('graph'),
        command: run('showOverview', node.feed.id),
      };
    }
    case 'closed':
      return {
        label: "Closed and won't fix",
        description: counted(node.count, 'bucket'),
        iconPath: icon('archive'),
        collapsibleState: Collapsed,
      };
    case 'range': {
      const [first, last] = [numberText(node.range.start + 1), numberText(node.range.end)];
      return {
        label: `${first}–${last}`,
        iconPath: icon('ellipsis'),
        accessibilityInformation: { label: `${node.list.noun} ${first} to ${last}` },
        collapsibleState: node.isOpen ? Expanded : Collapsed,
      };
    }
    case 'bucket':
      return bucketLook(node);
    case 'issue': {
      const { issue, editable } = node;
      return {
        label: issueText(issue),
        description: issue.title,
        tooltip: textHover(
          issue.title,
          issue.link,
          issue.carriedOver ? 'Carried over from a bucket with the same top frame.' : undefined,
        ),
        iconPath: issueIcon(issue),
        contextValue: editable ? 'issue' : undefined,
        command: issue.url === undefined ? undefined : run('openIssue', issue.url),
      };
    }
    case 'variant': {
      const { title, count } = node.variant;
      const callers = title.includes(' ← ')
        ? `via ${shortTitle(title.split(' ← ').at(-1) ?? '')}`
        : shortTitle(title);
      return {
        label: node.isOnly ? 'Stack' : `${count}× ${callers}`,
        tooltip: textHover(title, counted(count, 'crash')),
        iconPath: icon('layers'),
        collapsibleState: node.isFirst ? Expanded : Collapsed,
      };
    }
    case 'skipped':
      return {
        label: '',
        description: `${node.frames.length} skipped`,
        tooltip: textHover(...new Set(node.frames.map((frame) => frame.skipped))),
        accessibilityInformation: { label: counted(node.frames.length, 'skipped frame') },
        collapsibleState: Collapsed,
      };
    case 'frame':
      return frameLook(node);
    case 'crashes':
      return {
        label: counted(node.bucket.count, 'crash'),
        iconPath: icon('list-flat'),
        collapsibleState: Collapsed,
      };
    case 'crash': {
      const { id, origin, time, version, os, count } = node.crash;
      const facts = [count > 1 && `${count}×`, version, os, time !== undefined && origin]
        .filter(Boolean)
        .join(' · ');
      const label = time === undefined ? origin : timeText(time);
      return {
        label,
        description: facts,
        tooltip: textHover(label, facts),
        command: run('openBucketCrash', node.feedId, id, downloadName(node.title, node.crash)),
      };
    }
    case 'action': {
      const { label, description, detail, command, args = [], menu } = node;
      return {
        label,
        description,
        tooltip: textHover(label, description, detail),
        iconPath: icon(node.icon, ICON_COLORS[node.icon]),
        contextValue: menu,
        command: command ? run(command, ...args) : undefined,
      };
    }
  }
}

function bucketLook({ bucket, ref, feed }: Node & { kind: 'bucket' }): Look {
  const notes = bucketNotes(bucket);
  const traits = [
    feed.api.triage && 'triage',
    bucket.topFrame && 'named',
    bucket.issues.length > 0 && 'linked',
  ];
  const spoken = [
    bucket.title.replace(NO_SYMBOLS, '').slice(0, 200),
    counted(bucket.count, 'crash'),
    ...notes,
  ];
  return {
    label: bucketLabel(bucket),
    description: notes.join(' · '),
    iconPath: bucketIcon(bucket),
    collapsibleState: Collapsed,
    contextValue: ['bucket', ...traits].filter(Boolean).join(' '),
    accessibilityInformation: { label: inertText(spoken.join(', ').replace(/[↗↘↑] /g, ''), 600) },
    command: run('showBucket', ref, { preserveFocus: true }),
  };
}

function frameLook({ frame, isTop }: Node & { kind: 'frame' }): Look {
  const { file, line, module, skipped } = frame;
  const place = (path: string): string => path + (line ? `:${line}` : '');
  // Of an odd name, grouping may keep nothing that can be read.
  const isReadable = frame.function && /\p{L}/u.test(frame.label);
  const name = isReadable ? shortTitle(frame.label) : frameName(frame) || frame.label;
  return {
    label: name || '(unknown)',
    description: skipped ?? (file ? place(baseName(file)) : frame.function && module && baseName(module)),
    tooltip: textHover(frameName(frame), file ? place(file) : module, skipped && `Skipped: ${skipped}`),
    iconPath: isTop
      ? icon('debug-stackframe', 'debugIcon.breakpointCurrentStackframeForeground')
      : icon(file ? 'debug-stackframe-dot' : 'blank'),
    command: file
      ? run('openBucketFrame', { file, line, function: frame.function }, frame.version)
      : undefined,
  };
}
