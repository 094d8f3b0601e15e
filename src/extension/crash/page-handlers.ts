// What the crash page can ask of the host.
import os from 'node:os';
import * as vscode from 'vscode';
import { baseName, safeFileName } from '../../model/paths';
import { showError } from '../commands';
import { driftHandlers } from '../drift/page-handlers';
import { showLog } from '../log';
import type { Handlers } from '../protocol';
import type { CrashPageApi } from './crash-api';
import type { CrashEditor } from './crash-editor';
import { locateSymbols } from './locate-symbols';
import { findOwnFrame } from './own-frame';

/** Any other attachment opens as text, since its name could choose a viewer that runs it, as a notebook's does. */
const HAS_SAFE_VIEWER = /\.(?:png|jpe?g|gif|bmp|webp|og[gv]|webm|mp4|wav|mp3|m?dmp)$/i;

export function pageHandlers(editor: CrashEditor): Handlers<CrashPageApi> {
  const { sources, symbols, files } = editor.services;
  return {
    ...driftHandlers(editor),
    state: () => editor.state,
    rows: (...args) => editor.engine.call('rows', ...args),
    locate: (...args) => editor.engine.call('locate', ...args),
    inspect: (...args) => editor.engine.call('inspect', ...args),
    variables: (...args) => editor.engine.call('variables', ...args),
    disassemble: (key) => editor.engine.call('disassemble', key),
    ownFrame: () =>
      findOwnFrame(sources, editor.state.overview?.ownCandidates ?? [], (source) =>
        editor.engine.call('buildOf', source),
      ),
    selectFrame(key) {
      editor.selectedFrame = key;
    },

    selectCrash: action((index) => editor.selectCrash(index)),
    cancelDownloads: action(() => editor.engine.call('cancelDownloads')),
    openSource: action((source, preserveFocus) =>
      sources.open(source, { ...editor.openOptions(source), preserveFocus }),
    ),
    locateSource: action((source) => sources.locate(source, editor.openOptions(source))),
    locateSymbols: action((...args) => locateSymbols(editor.engine, symbols, ...args)),
    forceSymbols: action(async (moduleIndex, file) => {
      await symbols.force((await editor.engine.call('moduleAt', moduleIndex)).key, file);
    }),
    useServer: action((url) => symbols.addServer(url)),
    copyReport: action((format, allThreads) => editor.copyReport(format, allThreads)),
    copyText: action((text) => vscode.env.clipboard.writeText(text)),
    openAttachment: action(async (index) => {
      const { name, bytes } = await editor.engine.call('attachment', index);
      const [uri, column] = [files.add(name, bytes), vscode.ViewColumn.Beside];
      await (HAS_SAFE_VIEWER.test(uri.path)
        ? vscode.commands.executeCommand('vscode.open', uri, column)
        : vscode.commands.executeCommand('vscode.openWith', uri, 'default', column));
    }),
    saveAttachment: action(async (index) => {
      const { name, bytes } = await editor.engine.call('attachment', index);
      const folder =
        editor.uri.scheme === 'file' ? vscode.Uri.joinPath(editor.uri, '..') : vscode.Uri.file(os.homedir());
      const target = await vscode.window.showSaveDialog({
        defaultUri: vscode.Uri.joinPath(folder, safeFileName(baseName(name))),
      });
      if (target) await vscode.workspace.fs.writeFile(target, bytes);
    }),
    openAsText: action(() => editor.openAsText()),
    openWithAnother: action(() => vscode.commands.executeCommand('workbench.action.reopenWithEditor')),
    groupCrashes: action(() => vscode.commands.executeCommand('crashscene.groupByTopFrame', editor.uri)),
    manageTrust: action(() => vscode.commands.executeCommand('workbench.trust.manage')),
    showOutput: showLog,
    reload: action(() => editor.reload()),
  };
}

/** The page does not wait for an action, so its failure is shown here. */
function action<Args extends unknown[]>(
  run: (...args: Args) => PromiseLike<unknown>,
): (...args: Args) => Promise<void> {
  return async (...args) => {
    try {
      await run(...args);
    } catch (error) {
      showError(error);
    }
  };
}
