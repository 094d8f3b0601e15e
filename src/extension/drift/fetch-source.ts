// Downloads of source files. No host is asked before the user has seen its name and agreed.
import * as vscode from 'vscode';
import { messageOf } from '../../io/errors';
import type { SourceBuild } from '../../model/source-build';
import { inertText } from '../inert-text';
import { log } from '../log';
import type { SharedWorker } from '../workers/shared-worker';
import { proxySettings } from '../settings';
import type { DriftApi } from './drift.worker';

export const originsOf = (urls: string[]): string[] => urls.map((url) => new URL(url).origin);

/** Tries `urls`, whose hosts the user has agreed to, until the file is in the cache. False if the user stops it. */
export async function fetchSource(
  worker: SharedWorker<DriftApi>,
  urls: string[],
  build: SourceBuild,
  alwaysAllowed: string[],
): Promise<boolean> {
  const origins = [...originsOf(urls), ...alwaysAllowed];
  const failures: string[] = [];
  for (const url of urls) {
    const attempt = (): Thenable<string | undefined> =>
      vscode.window.withProgress(
        {
          location: vscode.ProgressLocation.Window,
          title: inertText(`Downloading from ${new URL(url).host}`),
        },
        () => worker.call('download', url, build, { origins, ...proxySettings() }),
      );
    try {
      for (let other; (other = await attempt()) !== undefined; origins.push(other)) {
        if (!(await allowsRedirect(url, other))) return false;
      }
      log.info(`Downloaded the source file ${url}`);
      return true;
    } catch (error) {
      failures.push(messageOf(error));
    }
  }
  throw new Error(`The source file could not be downloaded. ${failures.join('; ')}.`);
}

async function allowsRedirect(url: string, origin: string): Promise<boolean> {
  const message = `${new URL(url).host} redirects to ${origin}. Download the file from there?`;
  return (
    (await vscode.window.showWarningMessage(inertText(message), { modal: true }, 'Download')) !== undefined
  );
}
