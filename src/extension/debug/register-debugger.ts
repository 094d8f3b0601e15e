import path from 'node:path';
import * as vscode from 'vscode';
import { registerCommand } from '../commands';
import type { CrashEditors } from '../crash/crash-editors';
import { inputOf } from '../crash/crash-input';
import { inertText } from '../inert-text';
import type { Services } from '../services';
import { InlineAdapter } from './inline-adapter';

const DEBUG_TYPE = 'crashscene';

export function registerDebugger({ context, sources, symbols }: Services, editors: CrashEditors): void {
  // VS Code expands `${command:…}` in a configuration, so a file's name travels beside it and not in it.
  let pending: { uri: vscode.Uri; crashIndex: number } | undefined;

  registerCommand(context, 'debugCrash', async () => {
    const { uri, state } = editors.current;
    pending = { uri, crashIndex: state.overview?.crashIndex ?? 0 };
    const name = inertText(path.posix.basename(uri.path)).replaceAll('$', '');
    // A preview tab would be replaced by the source that the session opens.
    await vscode.commands.executeCommand('workbench.action.keepEditor');
    const options = { suppressSaveBeforeStart: true };
    const started = await vscode.debug.startDebugging(
      undefined,
      { type: DEBUG_TYPE, request: 'launch', name, internalConsoleOptions: 'neverOpen' },
      options,
    );
    if (started) await vscode.commands.executeCommand('workbench.view.debug');
  });

  context.subscriptions.push(
    vscode.debug.registerDebugAdapterDescriptorFactory(DEBUG_TYPE, {
      async createDebugAdapterDescriptor() {
        if (!pending) throw new Error('Open a crash, then run "Crashscene: Debug This Crash".');
        const { uri, crashIndex } = pending;
        const input = await inputOf(uri);
        const adapter = new InlineAdapter(sources);
        await adapter.prepare(input, symbols.optionsFor(uri), crashIndex);
        return new vscode.DebugAdapterInlineImplementation(adapter);
      },
    }),
  );
}
