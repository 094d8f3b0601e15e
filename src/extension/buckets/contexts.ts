// The context keys by which the manifest shows a command or a welcome text only where it applies.
import * as vscode from 'vscode';
import type { BucketService } from './bucket-service';
import { describeFilter } from './view-state';

export function followContexts(service: BucketService): vscode.Disposable {
  const known = new Map<string, unknown>();
  return service.onDidChange(async (what) => {
    if (what === 'triage') return;
    const { feeds, failure, needsTrust } = await service.workspace();
    const remotes = service.remotes.list();
    const hasOwnPaths = service.saved.get('paths').length > 0;
    const values = {
      'buckets.state': failure ? 'failed' : feeds.length > 0 ? 'loaded' : 'empty',
      'buckets.editable': feeds.some(({ api }) => api.triage !== undefined),
      'buckets.filtered': feeds.length > 0 && describeFilter(service.view) !== '',
      'buckets.needsTrust': needsTrust === true,
      'buckets.ownPaths': hasOwnPaths,
      'remote.connected': remotes.length > 0,
      'remote.teamServer': remotes.some(({ source }) => source.kind === 'team-server'),
    };
    for (const [name, value] of Object.entries(values)) {
      if (value === (known.get(name) ?? false)) continue;
      known.set(name, value);
      void vscode.commands.executeCommand('setContext', `crashscene.${name}`, value);
    }
  });
}
