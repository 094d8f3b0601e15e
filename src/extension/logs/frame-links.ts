import * as vscode from 'vscode';
import type { SourceLocation } from '../../sources/source-location';
import type { SharedWorker } from '../workers/shared-worker';
import type { LogTextApi } from './log-text.worker';

/** Lines go to the worker in batches, so that a long log never holds up the extension host. */
const BATCH_LINES = 2000;
const MOST_LINKS = 5000;
const LONGEST_LINE = 4000;

/** Makes the `file:line` of each frame in a log a link to its source. */
export class FrameLinks implements vscode.DocumentLinkProvider {
  constructor(private readonly worker: SharedWorker<LogTextApi>) {}

  /** From the end up, since that is where a long log's crash is. */
  async provideDocumentLinks(
    document: vscode.TextDocument,
    token: vscode.CancellationToken,
  ): Promise<vscode.DocumentLink[]> {
    const links: vscode.DocumentLink[] = [];
    for (let end = document.lineCount; end > 0 && links.length < MOST_LINKS; end -= BATCH_LINES) {
      if (token.isCancellationRequested || end > document.lineCount) break;
      const start = Math.max(0, end - BATCH_LINES);
      const lines = Array.from({ length: end - start }, (_, at) =>
        document.lineAt(start + at).text.slice(0, LONGEST_LINE),
      );
      for (const { row, location } of (await this.worker.call('locations', lines)).slice(-MOST_LINKS)) {
        const { start: from, end: to, ...source } = location;
        links.push(linkTo(source, new vscode.Range(start + row, from, start + row, to)));
      }
    }
    return links;
  }
}

function linkTo(source: SourceLocation, range: vscode.Range): vscode.DocumentLink {
  // The log's text is only ever this command's argument.
  const query = encodeURIComponent(JSON.stringify([source]));
  const target = vscode.Uri.from({ scheme: 'command', path: 'crashscene.openFrame', query });
  return Object.assign(new vscode.DocumentLink(range, target), { tooltip: 'Open the source' });
}
