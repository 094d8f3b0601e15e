import * as vscode from 'vscode';
import { messageOf } from '../../io/errors';
import { activeResource } from '../active-resource';
import { registerCommand } from '../commands';
import { registerDebugger } from '../debug/register-debugger';
import { log } from '../log';
import type { Services } from '../services';
import { registerSharing } from '../sharing/register-sharing';
import { CRASH_EDITOR, CrashEditors } from './crash-editors';
import { unsavedText } from './crash-input';
import { MemoryFiles } from './memory-files';
import { reopenEarlyTabs } from './reopen-early-tabs';

export function registerCrashEditor(services: Services): void {
  const { context, sources, symbols } = services;
  const files = new MemoryFiles(context.workspaceState);
  const editors = new CrashEditors({ extensionUri: context.extensionUri, sources, symbols, files });
  const teamRules = vscode.workspace.createFileSystemWatcher('**/.crashscene/config.json');
  for (const onEvent of [teamRules.onDidCreate, teamRules.onDidChange, teamRules.onDidDelete]) {
    onEvent(() => editors.reloadLogs());
  }
  const options = { webviewOptions: { retainContextWhenHidden: true } };
  context.subscriptions.push(
    files,
    teamRules,
    vscode.window.registerCustomEditorProvider(CRASH_EDITOR, editors, options),
  );

  reopenEarlyTabs().catch((error) => log.warn(`A dump was left open as text: ${messageOf(error)}`));

  const openText = (text: string, title: string): Thenable<unknown> => open(files.addLasting(title, text));
  registerCommand(context, 'openAsCrash', async (given?: unknown, wanted?: { index?: unknown }) => {
    const uri = given instanceof vscode.Uri ? given : (activeResource() ?? (await chooseFile()));
    if (!uri) return;
    // An untitled document or an Output channel cannot be reopened in another editor, so a copy is.
    const text = uri.scheme === 'file' ? undefined : unsavedText(uri);
    if (text !== undefined) return openText(text, uri.path);
    await open(uri);
    if (typeof wanted?.index === 'number') await editors.editorOf(uri)?.selectCrash(wanted.index);
  });
  registerCommand(context, 'openCrash', async () => {
    const uri = await chooseFile();
    return uri && open(uri);
  });
  registerCommand(context, 'analyzeStackTrace', async (given?: unknown, title?: unknown) => {
    const text =
      typeof given === 'string' ? given : selectedText() || (await vscode.env.clipboard.readText());
    if (text.trim() === '')
      throw new Error('Select a stack trace, or copy one to the clipboard, and try again.');
    return openText(text, typeof title === 'string' ? title.replace(/[\\/]/g, ' ') : 'Stack trace');
  });
  registerCommand(context, 'openAsText', () => editors.current.openAsText());
  registerCommand(context, 'goToCaller', () => editors.current.step('caller'));
  registerCommand(context, 'goToCallee', () => editors.current.step('callee'));
  registerCommand(context, 'copyAsText', () => editors.current.copyReport('text'));
  registerCommand(context, 'copyAsMarkdown', () => editors.current.copyReport('markdown'));
  registerCommand(context, 'focusFilter', () => editors.current.focusFilter());
  registerCommand(context, 'forgetSymbolChoices', () => symbols.forget());
  registerDebugger(services, editors);
  registerSharing(services, editors);
}

function open(uri: vscode.Uri): Thenable<unknown> {
  return vscode.commands.executeCommand('vscode.openWith', uri, CRASH_EDITOR);
}

async function chooseFile(): Promise<vscode.Uri | undefined> {
  return (await vscode.window.showOpenDialog({ title: 'Open a dump, a log or a report bundle' }))?.[0];
}

function selectedText(): string {
  const editor = vscode.window.activeTextEditor;
  const selections = [...(editor?.selections ?? [])].sort((a, b) => a.start.compareTo(b.start));
  return selections
    .map((selection) => editor?.document.getText(selection))
    .join('\n')
    .replace(/^\s+$/, '');
}
