import * as vscode from 'vscode';
import type { SourceLocation } from '../../sources/source-location';
import { activeResource } from '../active-resource';
import { registerCommand } from '../commands';
import type { Services } from '../services';
import { SharedWorker } from '../workers/shared-worker';
import { FrameLinks } from './frame-links';
import type { LogTextApi } from './log-text.worker';
import { tryTemplate } from './try-template';

/** What a log gains while it is open as text. */
export function registerLogText({ context, sources }: Services): void {
  const worker = new SharedWorker<LogTextApi>('log-text');
  context.subscriptions.push(
    worker,
    vscode.languages.registerDocumentLinkProvider('crash-log', new FrameLinks(worker)),
  );
  registerCommand(context, 'openFrame', (source: SourceLocation) => {
    const log = vscode.window.activeTextEditor;
    const build = sources.drift.buildInLog(log, source);
    return sources.open(source, { beside: log?.viewColumn, build });
  });
  registerCommand(context, 'tryTemplate', () => {
    const log = activeResource();
    if (!log) throw new Error('Open the log that the template should read, and try again.');
    return tryTemplate(worker, log);
  });
}
