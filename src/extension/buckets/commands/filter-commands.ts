// Choosing how crashes are grouped, and which of them count.
import * as vscode from 'vscode';
import type { BucketFilter } from '../../../model/bucket';
import { DAY, parseDay } from '../../../triage/trend';
import { compareVersions } from '../../../triage/versions';
import { counted, dayText } from '../../../triage/wording';
import { registerCommand } from '../../commands';
import { inertText } from '../../inert-text';
import type { BucketService } from '../bucket-service';
import { describeDates, describeFilter, RECENT_DAYS, type ViewState } from '../view-state';

const GROUPINGS = [
  { grouping: 'top-frame', label: 'Top frame', detail: 'The first frame that says something about the bug' },
  {
    grouping: 'signature',
    label: 'Signature',
    detail: 'The first five such frames, or as many as the team has set',
  },
  {
    grouping: 'similar',
    label: 'Similarity',
    detail: 'Signatures with nearly the same stacks or messages are joined',
  },
] as const;

export function registerFilterCommands(context: vscode.ExtensionContext, service: BucketService): void {
  registerCommand(context, 'chooseGrouping', () => chooseGrouping(service));
  registerCommand(context, 'filterBuckets', () => chooseFilter(service));
  registerCommand(context, 'filterBucketsByRange', () => filterByRange(service));
  registerCommand(context, 'clearBucketFilter', () => clearFilter(service));
}

function markCurrent<Pick extends vscode.QuickPickItem>(
  picks: readonly Pick[],
  isCurrent: (pick: Pick) => boolean,
): Pick[] {
  return picks.map((pick) =>
    isCurrent(pick)
      ? { ...pick, description: [pick.description, 'current'].filter(Boolean).join(' · ') }
      : pick,
  );
}

async function chooseGrouping(service: BucketService): Promise<void> {
  const picks = markCurrent(GROUPINGS, ({ grouping }) => grouping === service.view.grouping);
  const chosen = await vscode.window.showQuickPick(picks, { placeHolder: 'Group crashes by' });
  if (chosen) service.setView({ grouping: chosen.grouping });
}

function clearFilter(service: BucketService): void {
  service.setView({ filter: {}, recent: undefined });
}

function changeFilter(service: BucketService, change: BucketFilter, rest: Partial<ViewState> = {}): void {
  service.setView({ filter: { ...service.view.filter, ...change }, ...rest });
}

async function chooseFilter(service: BucketService): Promise<void> {
  const { view } = service;
  const pick = (
    label: string,
    value: string | undefined,
    run: () => unknown,
  ): vscode.QuickPickItem & { run(): unknown } => ({
    label,
    description: value && inertText(value),
    run,
  });
  const chosen = await vscode.window.showQuickPick(
    [
      pick('Text…', view.filter.text, () => filterByText(service)),
      pick('Version…', view.filter.version, () => filterByTrait(service, 'version')),
      pick('Product…', view.filter.product, () => filterByTrait(service, 'product')),
      pick('OS…', view.filter.os, () => filterByTrait(service, 'os')),
      pick('Date…', describeDates(view), () => filterByDate(service)),
      ...(describeFilter(view) ? [pick('Clear the filter', undefined, () => clearFilter(service))] : []),
    ],
    { placeHolder: 'Filter buckets by' },
  );
  await chosen?.run();
}

async function filterByText(service: BucketService): Promise<void> {
  const text = await vscode.window.showInputBox({
    title: 'Filter by text',
    prompt: 'Words in a function, file, module, error, issue, assignee or hypothesis',
    placeHolder: 'Leave it empty for any',
    value: service.view.filter.text,
  });
  if (text !== undefined) changeFilter(service, { text: text.trim() || undefined });
}

async function filterByTrait(service: BucketService, trait: 'version' | 'product' | 'os'): Promise<void> {
  const { feeds } = await service.workspace();
  const counts = new Map<string, number>();
  for (const { choices } of await Promise.all(feeds.map((feed) => feed.api.overview(service.query)))) {
    for (const { name, count } of choices[trait]) counts.set(name, (counts.get(name) ?? 0) + count);
  }
  const names =
    trait === 'version' ? [...counts.keys()].sort((a, b) => compareVersions(b, a)) : [...counts.keys()];
  const picks = names.map((name) => ({
    label: inertText(name),
    description: counted(counts.get(name) ?? 0, 'crash'),
    name,
  }));
  const noun = trait === 'os' ? 'OS' : trait;
  const all = markCurrent(
    [{ label: 'Any', name: undefined }, ...picks],
    ({ name }) => name === service.view.filter[trait],
  );
  const chosen = await vscode.window.showQuickPick(all, {
    placeHolder: picks.length > 0 ? `Which ${noun}?` : `The sources do not say which ${noun} crashed`,
  });
  if (chosen) changeFilter(service, { [trait]: chosen.name });
}

async function filterByDate(service: BucketService): Promise<void> {
  const { recent: current, filter } = service.view;
  const spans = Object.keys(RECENT_DAYS) as ViewState['recent'][];
  const picks = [
    { label: 'Any time', recent: undefined, isRange: false },
    ...spans.map((recent) => ({ label: `Past ${recent}`, recent, isRange: false })),
    { label: 'A range…', recent: undefined, isRange: true },
  ];
  const hasRange = filter.from !== undefined;
  const chosen = await vscode.window.showQuickPick(
    markCurrent(picks, ({ recent, isRange }) => recent === current && isRange === hasRange),
    { placeHolder: 'When did it crash?' },
  );
  if (chosen?.isRange) await filterByRange(service);
  else if (chosen) changeFilter(service, { from: undefined, to: undefined }, { recent: chosen.recent });
}

async function filterByRange(service: BucketService): Promise<void> {
  const { from, to } = service.view.filter;
  const text = await vscode.window.showInputBox({
    title: 'Filter by date range',
    prompt: 'The first and the last day, in UTC',
    placeHolder: '2024-01-01 to 2024-01-31',
    value: [from, to && to - 1].flatMap((day) => (day === undefined ? [] : dayText(day))).join(' to '),
    validateInput: (value) =>
      value === '' || parseRange(value)
        ? undefined
        : 'Give two days such as 2024-01-01 to 2024-01-31, or one to start from.',
  });
  const range = parseRange(text ?? '');
  if (range) changeFilter(service, range, { recent: undefined });
}

function parseRange(text: string): BucketFilter | undefined {
  const days = (text.match(/\d{4}-\d\d-\d\d/g) ?? []).map(parseDay);
  const [from, last] = days;
  if (from === undefined || days.length > 2 || days.includes(undefined) || (last ?? from) < from)
    return undefined;
  return { from, to: last === undefined ? undefined : last + DAY };
}
