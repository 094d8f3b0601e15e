// What a CSV export leaves open, such as its column of stacks, is asked once and remembered.
import * as vscode from 'vscode';
import type { CsvQuestion } from '../../../feeds/csv/choices';
import { baseName } from '../../../model/paths';
import { inertText } from '../../inert-text';
import type { BucketService } from '../bucket-service';
import { LOCAL_FEED } from '../worker/api';

/** Begins with `first`, and goes on until nothing is open or the user backs out. */
export async function askCsvQuestions(service: BucketService, first?: CsvQuestion): Promise<void> {
  let question = first ?? (await openQuestion(service));
  while (question && (await ask(service, question))) question = await openQuestion(service);
}

async function openQuestion(service: BucketService): Promise<CsvQuestion | undefined> {
  // A load that fails shows its cause in the tree.
  const overview = await service
    .feed(LOCAL_FEED)
    .then(({ api }) => api.overview(service.query))
    .catch(() => undefined);
  return overview?.problems.find((problem) => problem.question)?.question;
}

async function ask(service: BucketService, { file, topic, text, answers }: CsvQuestion): Promise<boolean> {
  const picks = answers.map(({ value, label, example }) => ({
    value,
    label: inertText(label),
    description: example && inertText(example),
  }));
  const none = topic === 'dateOrder' ? [] : [{ value: '', label: 'None of them' }];
  const chosen = await vscode.window.showQuickPick([...picks, ...none], {
    title: inertText(`${baseName(file)}: ${text}`),
    placeHolder: topic === 'dateOrder' ? 'Which comes first in this file?' : `Which is the ${topic} column?`,
    ignoreFocusOut: true,
  });
  if (!chosen) return false;
  const choices = service.saved.get('choices');
  service.saved.set('choices', { ...choices, [file]: { ...choices[file], [topic]: chosen.value } });
  service.reload();
  return true;
}
