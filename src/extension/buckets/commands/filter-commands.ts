import * as vscode from 'vscode';
import type { BucketFilter } from '../../../model/bucket';
import { DAY, parseDay } from '../../../triage/trend';
import { compareVersions } from '../../../triage/versions';
import { counted } from '../../../triage/wording';
import { registerCommand } from '../../commands';
import { inertText } from '../../inert-text';
import type { BucketService } from '../bucket-service';
import { describeDates, describeFilter, RECENT_DAYS, type ViewState } from '../view-state';

export function registerFilterCommands(context: vscode.ExtensionContext, service: BucketService): void {
  registerCommand(context, 'filterBuckets', () => chooseFilter(service));
  registerCommand(context, 'filterBucketsByRange', () => filterByRange(service));
  registerCommand(context, 'clearBucketFilter', () => clearFilter(service));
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
    prompt: 'Words in a function, file, module, error, issue, assignee or hypothesis',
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
  const chosen = await vscode.window.showQuickPick([{ label: 'Any', name: undefined }, ...picks], {
    placeHolder: picks.length > 0 ? `Which ${noun}?` : `The sources do not say which ${noun} crashed`,
  });
  if (chosen) changeFilter(service, { [trait]: chosen.name });
}

async function filterByDate(service: BucketService): Promise<void> {
  const spans = Object.keys(RECENT_DAYS) as ViewState['recent'][];
  const range = { label: 'A range…', recent: undefined };
  const chosen = await vscode.window.showQuickPick(
    [
      { label: 'Any time', recent: undefined },
      ...spans.map((recent) => ({ label: `Past ${recent}`, recent })),
      range,
    ],
    { placeHolder: 'When did it crash?' },
  );
  if (chosen === range) await filterByRange(service);
  else if (chosen) changeFilter(service, { from: undefined, to: undefined }, { recent: chosen.recent });
}

async function filterByRange(service: BucketService): Promise<void> {
  const text = await vscode.window.showInputBox({
    prompt: 'The first and the last day, in UTC',
    placeHolder: '2024-01-01 to 2024-01-31',
    validateInput: (value) =>
      parseRange(value) ? undefined : 'Give two days such as 2024-01-01 to 2024-01-31, or one to start from.',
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
