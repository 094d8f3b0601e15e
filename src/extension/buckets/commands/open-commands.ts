// The commands that lead from a bucket to something else: a frame's source, a crash, an issue, a file.
import * as vscode from 'vscode';
import { buildOfVersion } from '../../../sources/drift/build-facts';
import type { SourceLocation } from '../../../sources/source-location';
import { registerCommand } from '../../commands';
import { inertText } from '../../inert-text';
import type { Services } from '../../services';
import type { BucketService } from '../bucket-service';
import { runTask } from '../tasks';
import { LOCAL_FEED } from '../worker/api';

export function registerOpenCommands({ context, sources }: Services, service: BucketService): void {
  registerCommand(context, 'openBucketFrame', (location: SourceLocation, version?: string) =>
    sources.open(location, { build: buildOfVersion(version) }),
  );
  registerCommand(context, 'openBucketCrash', (feedId: string, crashId: string, name?: string) =>
    openCrash(service, feedId, crashId, name),
  );
  registerCommand(
    context,
    'openIssue',
    (url: string) => /^https?:\/\//.test(url) && vscode.env.openExternal(vscode.Uri.parse(url)),
  );
  registerCommand(context, 'openTriageFile', (path: string) =>
    vscode.window.showTextDocument(vscode.Uri.file(path)),
  );
}

async function openCrash(
  service: BucketService,
  feedId: string,
  crashId: string,
  name?: string,
): Promise<void> {
  const { worker } = await service.feed(feedId);
  const title = feedId === LOCAL_FEED ? 'Reading the crash' : 'Downloading the crash';
  const content = await runTask(worker, title, (task) =>
    worker.call('crashContent', task, feedId, crashId, name),
  );
  if (!content) return;
  if (content.kind === 'text')
    return vscode.commands.executeCommand('crashscene.analyzeStackTrace', content.text, content.title);
  if (content.note) void vscode.window.showWarningMessage(inertText(content.note, 1000));
  await vscode.commands.executeCommand('crashscene.openAsCrash', vscode.Uri.file(content.path), {
    index: content.index,
  });
}
