// "33 crashes · #123 open" above the lines that crash.
import * as vscode from 'vscode';
import type { CrashLine } from '../../feeds/feed';
import { baseName } from '../../model/paths';
import { counted, issueText, statusText } from '../../triage/wording';
import { inertText } from '../inert-text';
import type { SourceService } from '../sources/source-service';
import type { BucketRef } from './bucket-ref';
import type { BucketService } from './bucket-service';

export function registerCrashLenses(service: BucketService, sources: SourceService): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  return vscode.Disposable.from(
    changed,
    service.onDidChange(() => changed.fire()),
    sources.onDidChange(() => changed.fire()),
    vscode.workspace.onDidChangeConfiguration(
      (event) => event.affectsConfiguration('crashscene.buckets.codeLens') && changed.fire(),
    ),
    vscode.languages.registerCodeLensProvider(
      { scheme: 'file' },
      {
        onDidChangeCodeLenses: changed.event,
        provideCodeLenses: (document) => lensesOf(document, service, sources),
      },
    ),
  );
}

async function lensesOf(
  document: vscode.TextDocument,
  service: BucketService,
  sources: SourceService,
): Promise<vscode.CodeLens[]> {
  if (!vscode.workspace.getConfiguration('crashscene', document).get('buckets.codeLens', true)) return [];
  const { feeds } = await service.workspace();
  const { query } = service;
  const lenses = new Map<string, CrashLine & { ref: BucketRef }>();
  for (const { id: feedId, api } of feeds) {
    const lines = (await api.crashLines?.(query, baseName(document.uri.fsPath)).catch(() => [])) ?? [];
    // Two files of a project may have one name.
    const matches =
      lines.length > 0 ? await sources.find(lines.map(({ file, line }) => ({ file, line }))) : [];
    for (const [index, line] of lines.entries()) {
      const match = matches[index];
      if (match?.kind !== 'found' || vscode.Uri.file(match.path).fsPath !== document.uri.fsPath) continue;
      // Builds on several machines spell one file in several ways.
      const key = `${feedId} ${line.bucket.id} ${line.line}`;
      const ref = { feedId, grouping: query.grouping, id: line.bucket.id };
      lenses.set(key, { ...line, ref, count: line.count + (lenses.get(key)?.count ?? 0) });
    }
  }
  return [...lenses.values()]
    .filter(({ line }) => line <= document.lineCount)
    .map(({ line, count, bucket, ref }) => {
      const status = bucket.triage.status === 'new' ? [] : [statusText(bucket)];
      return new vscode.CodeLens(document.lineAt(line - 1).range, {
        title: inertText([counted(count, 'crash'), ...status, ...bucket.issues.map(issueText)].join(' · ')),
        tooltip: inertText(bucket.title),
        command: 'crashscene.showBucket',
        arguments: [ref, { beside: true }],
      });
    });
}
