import * as vscode from 'vscode';
import { messageOf } from '../io/errors';
import { inertText } from './inert-text';
import { log, showLog } from './log';

/** Registers `crashscene.NAME`. A failure becomes a notification in which crash text stays inert. */
export function registerCommand<Args extends unknown[]>(
  context: vscode.ExtensionContext,
  name: string,
  run: (...args: Args) => unknown,
): void {
  context.subscriptions.push(
    vscode.commands.registerCommand(`crashscene.${name}`, async (...args: Args) => {
      try {
        return await run(...args);
      } catch (error) {
        return showError(error);
      }
    }),
  );
}

/** Logs a failure, and shows it with the way to the log. */
export function showError(error: unknown): void {
  log.error(messageOf(error));
  void vscode.window
    .showErrorMessage(inertText(messageOf(error), 1000), 'Show Output')
    .then((chosen) => chosen && showLog());
}
