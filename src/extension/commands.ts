import * as vscode from 'vscode';
import { messageOf } from '../io/errors';
import { inertText } from './inert-text';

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

export function showError(error: unknown): void {
  void vscode.window.showErrorMessage(inertText(messageOf(error), 1000));
}
