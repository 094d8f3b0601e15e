// Sends a local file to the team server, only ever on request.
import * as vscode from 'vscode';
import { hostOf, sourceId } from '../../feeds/remote/access';
import { baseName } from '../../model/paths';
import type { RemoteSource } from '../../model/remote-source';
import type { ApiReceipt } from '../../model/server-api';
import { counted } from '../../triage/wording';
import { activeResource } from '../active-resource';
import type { BucketRef } from '../buckets/bucket-ref';
import { inertText } from '../inert-text';
import type { Connections } from './connections';
import { callRemote } from './remote-call';

export async function sendCrash(connections: Connections, given: unknown): Promise<void> {
  const uri = given instanceof vscode.Uri ? given : await fileToSend();
  if (!uri) return;
  if (uri.scheme !== 'file') throw new Error('Only a file on disk can be sent. Save it first.');
  const server = await chooseServer(connections);
  if (!server) return;
  const [name, host] = [baseName(uri.fsPath), hostOf(server)];
  const detail =
    "A dump holds memory of the program, which may include secrets. All who can read the server's crashes can download it.";
  if (
    !(await vscode.window.showWarningMessage(
      inertText(`Send ${name} to ${host}?`),
      { modal: true, detail },
      'Send',
    ))
  )
    return;
  const access = await connections.remotes.accessTo(server);
  const receipt = await callRemote(`Sending ${name} to ${host}…`, (worker) =>
    worker.call('sendCrash', access, uri.fsPath),
  );
  if (!receipt) return;
  await connections.buckets.refresh([sourceId(server)]);
  if (receipt.state === 'refused' || receipt.state === 'set-aside')
    throw new Error(`${host} could not use ${name}. ${receipt.message}`);
  const id = receipt.bucket_id;
  const message = inertText(outcomeOf(receipt, name, host));
  if ((await vscode.window.showInformationMessage(message, ...(id ? ['Show Bucket'] : []))) && id) {
    const ref: BucketRef = { feedId: sourceId(server), grouping: 'signature', id };
    await vscode.commands.executeCommand('crashscene.showBucket', ref);
  }
}

/** The file in front is meant only where it is shown as a crash. */
async function fileToSend(): Promise<vscode.Uri | undefined> {
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  const isCrash =
    input instanceof vscode.TabInputCustom ||
    vscode.window.activeTextEditor?.document.languageId === 'crash-log';
  if (isCrash) return activeResource();
  return (await vscode.window.showOpenDialog({ title: 'Send a dump, a log or a report bundle' }))?.[0];
}

async function chooseServer(connections: Connections): Promise<RemoteSource | undefined> {
  const servers = (await connections.list()).filter(({ source }) => source.kind === 'team-server');
  if (servers.length === 0) return connections.connect('team-server');
  const source = (await connections.pick(servers))?.source;
  if (!source || (await connections.remotes.accessTo(source)).token) return source;
  return connections.connect('team-server', source);
}

function outcomeOf(receipt: ApiReceipt, name: string, host: string): string {
  const { already_received: isRepeat, frequency, fixed_in: fixedIn, state } = receipt;
  return [
    isRepeat ? `${host} already has ${name}.` : `Sent ${name} to ${host}.`,
    state === 'queued' ? 'It is waiting to be processed.' : `Its bucket has ${counted(frequency, 'crash')}.`,
    ...(fixedIn === null ? [] : [`It is fixed in ${fixedIn}.`]),
  ].join(' ');
}
