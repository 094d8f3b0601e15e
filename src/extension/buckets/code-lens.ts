// "33 crashes · #123 open" above the lines that crash.
import * as vscode from 'vscode';
import type { CrashLine } from '../../feeds/feed';
import { baseName } from '../../model/paths';
import { buildOfVersion } from '../../sources/drift/build-facts';
import { counted, issueText, statusText } from '../../triage/wording';
import { inertText } from '../inert-text';
import type { SourceService } from '../sources/source-service';
import type { BucketRef } from './bucket-ref';
import type { BucketService } from './bucket-service';
import { isSamePath } from './same-path';

const MOST_ON_A_LINE = 3;

type Lens = CrashLine & { ref: BucketRef };

export function registerCrashLenses(service: BucketService, sources: SourceService): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  const provider: vscode.CodeLensProvider = {
    onDidChangeCodeLenses: changed.event,
    provideCodeLenses: (document, token) => lensesOf(document, token, service, sources),
  };
  // Without crashes there is no provider, which VS Code would ask after every edit of every file.
  let registration: vscode.Disposable | undefined;
  const update = async (): Promise<void> => {
    if ((await service.workspace()).feeds.some(({ api }) => api.crashLines !== undefined)) {
      changed.fire();
      registration ??= vscode.languages.registerCodeLensProvider({ scheme: 'file' }, provider);
    } else registration = void registration?.dispose();
  };
  return vscode.Disposable.from(
    changed,
    service.onDidChange(update),
    sources.onDidChange(() => changed.fire()),
    vscode.workspace.onDidChangeConfiguration(
      (event) => event.affectsConfiguration('crashscene.buckets.codeLens') && changed.fire(),
    ),
    { dispose: () => void registration?.dispose() },
  );
}

async function lensesOf(
  document: vscode.TextDocument,
  token: vscode.CancellationToken,
  service: BucketService,
  sources: SourceService,
): Promise<vscode.CodeLens[]> {
  if (!vscode.workspace.getConfiguration('crashscene', document).get('buckets.codeLens', true)) return [];
  const path = document.uri.fsPath;
  const candidates = await linesNamed(baseName(path), service);
  // Two files of a project may have one name.
  const matches =
    candidates.length > 0 ? await sources.find(candidates.map(({ file, line }) => ({ file, line }))) : [];
  const byLine = new Map<number, Lens[]>();
  for (const [index, lens] of candidates.entries()) {
    const match = matches[index];
    if (token.isCancellationRequested) return [];
    if (match?.kind !== 'found' || !isSamePath(match.path, path)) continue;
    const location = { file: lens.file, line: lens.line, function: lens.bucket.topFrame };
    const { drift } = await sources.drift.finder.find({
      location,
      path,
      build: buildOfVersion(lens.version),
    });
    const { line = Infinity } = drift;
    if (drift.state === 'gone' || line > document.lineCount) continue;
    // Builds on several machines spell one file in several ways, and each version has the line elsewhere.
    const others = byLine.get(line) ?? [];
    const same = others.find(({ ref }) => ref.feedId === lens.ref.feedId && ref.id === lens.ref.id);
    if (same) same.count += lens.count;
    else byLine.set(line, [...others, lens]);
  }
  return [...byLine].flatMap(([line, lenses]) =>
    lenses.slice(0, MOST_ON_A_LINE).map((lens) => codeLensOf(document.lineAt(line - 1).range, lens)),
  );
}

async function linesNamed(fileName: string, service: BucketService): Promise<Lens[]> {
  const { feeds } = await service.workspace();
  const { query } = service;
  const lists = feeds.map(async ({ id: feedId, worker }) => {
    const lines = await worker.call('worstLines', feedId, query, fileName).catch(() => []);
    return lines.map((line) => ({ ...line, ref: { feedId, grouping: query.grouping, id: line.bucket.id } }));
  });
  return (await Promise.all(lists)).flat();
}

function codeLensOf(range: vscode.Range, { count, bucket, ref }: Lens): vscode.CodeLens {
  const status = bucket.triage.status === 'new' ? [] : [statusText(bucket)];
  return new vscode.CodeLens(range, {
    title: inertText([counted(count, 'crash'), ...status, ...bucket.issues.map(issueText)].join(' · ')),
    tooltip: inertText(bucket.title),
    command: 'crashscene.showBucket',
    arguments: [ref, { beside: true }],
  });
}
