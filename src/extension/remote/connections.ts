// Connecting to services, and leaving them.
import * as vscode from 'vscode';
import { hostOf, sourceLabel, type RemoteKind } from '../../feeds/remote/access';
import type { RemoteSource } from '../../model/remote-source';
import type { BucketService } from '../buckets/bucket-service';
import { BUCKETS_VIEW } from '../buckets/tree/bucket-tree';
import { inertText } from '../inert-text';
import { log } from '../log';
import { askForSource, askForToken } from './questions';
import { callRemote } from './remote-call';
import type { ListedSource, RemoteSources } from './remote-sources';

export class Connections {
  constructor(
    readonly remotes: RemoteSources,
    readonly buckets: BucketService,
  ) {}

  /** Nothing is stored until the service has accepted it. With `given`, only the token is asked for. */
  async connect(kind: RemoteKind, given?: RemoteSource): Promise<RemoteSource | undefined> {
    let source = given ?? (await askForSource(kind));
    while (source) {
      const known = await this.remotes.accessTo(source);
      const token = await askForToken(source, known.token !== undefined);
      if (token === undefined) return undefined;
      const checked = await callRemote(`Connecting to ${hostOf(source)}…`, (worker) =>
        worker.call('check', { ...known, token: token || known.token }),
      );
      if (!checked) return undefined;
      const { failure } = checked;
      if (!failure) {
        await this.remotes.add(source, token || undefined);
        this.buckets.reload();
        await vscode.commands.executeCommand(`${BUCKETS_VIEW}.focus`);
        return source;
      }
      log.error(`Connecting to ${source.url}: ${failure.message}`);
      if (!(await vscode.window.showErrorMessage(inertText(failure.message, 1000), 'Try Again')))
        return undefined;
      if (failure.blame === 'source' && !given) source = await askForSource(kind, source);
    }
    return undefined;
  }

  async enterToken(target: unknown): Promise<void> {
    const listed = await this.pick(await this.list(), target);
    if (listed) await this.connect(listed.source.kind, listed.source);
  }

  async disconnect(target: unknown): Promise<void> {
    const listed = await this.pick(await this.list(), target);
    if (!listed) return;
    const stays = listed.isShared ? ' It stays in the list while .crashscene/config.json names it.' : '';
    const confirmed = await vscode.window.showWarningMessage(
      inertText(`Disconnect from ${hostOf(listed.source)}?`),
      {
        modal: true,
        detail: `Its token and what was downloaded from it are removed from this machine.${stays}`,
      },
      'Disconnect',
    );
    if (!confirmed) return;
    await this.remotes.remove(listed).finally(() => this.buckets.reload());
  }

  /** Waits for the team's configuration, which may name some. */
  async list(): Promise<ListedSource[]> {
    await this.buckets.workspace();
    return this.remotes.list();
  }

  /** `target` is a source's id, a row of the Crash Sources view, or nothing. */
  async pick(among: ListedSource[], target?: unknown): Promise<ListedSource | undefined> {
    if (among.length === 0) throw new Error('No server is connected. Run "Connect to Team Server" first.');
    const wanted = typeof target === 'string' ? target : (target as Partial<ListedSource> | undefined)?.id;
    const known = among.length === 1 ? among[0] : among.find(({ id }) => id === wanted);
    const picks = among.map((listed) => ({
      ...listed,
      label: inertText(sourceLabel(listed.source)),
      description: inertText(listed.source.url),
    }));
    return known ?? vscode.window.showQuickPick(picks, { placeHolder: 'Which server?' });
  }
}
