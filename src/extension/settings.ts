// Settings that name paths or servers are restricted in the manifest, so an untrusted workspace cannot set them.
import os from 'node:os';
import path from 'node:path';
import * as vscode from 'vscode';
import type { ProxySettings } from '../io/proxy';
import type { SourceMapping } from '../sources/source-map';

export function workspaceRoots(): string[] {
  return localFolders().map(({ uri }) => uri.fsPath);
}

/** `crashscene.symbolPaths` of all workspace folders: absolute paths and globs, and server addresses. */
export function configuredSymbolPaths(): string[] {
  // A workspace's list adds to the user's own, where VS Code would replace it.
  const own = vscode.workspace.getConfiguration('crashscene').inspect('symbolPaths')?.globalValue;
  const paths = perFolder<unknown>('symbolPaths').flatMap(({ value, folder }) =>
    [value, own]
      .flat()
      .filter(isText)
      .flatMap((entry) =>
        /^(?:https?:\/\/|(?:srv|symsrv|cache)\*)/i.test(entry) ? entry : expand(entry, folder),
      ),
  );
  return [...new Set(paths)];
}

export function configuredSourceMap(): SourceMapping[] {
  return perFolder<Record<string, unknown> | null>('sourceMap').flatMap(({ value, folder }) =>
    Object.entries(value ?? {}).flatMap(([from, target]) =>
      isText(target) ? expand(target, folder).map((to) => ({ from, to })) : [],
    ),
  );
}

/** VS Code takes these from the user's settings alone, so a workspace cannot say where requests go. */
export function proxySettings(): ProxySettings {
  const http = vscode.workspace.getConfiguration('http');
  const noProxy = http.get<string[]>('noProxy')?.join(',');
  return {
    proxy: http.get<string>('proxy') || undefined,
    environment: { ...process.env, ...(noProxy && { no_proxy: noProxy, NO_PROXY: noProxy }) },
  };
}

const isText = (value: unknown): value is string => typeof value === 'string' && value.trim() !== '';

function localFolders(): vscode.WorkspaceFolder[] {
  return (vscode.workspace.workspaceFolders ?? []).filter(({ uri }) => uri.scheme === 'file');
}

function perFolder<Value>(name: string): { value?: Value; folder?: vscode.WorkspaceFolder }[] {
  const folders = localFolders();
  return (folders.length > 0 ? folders : [undefined]).map((folder) => ({
    value: vscode.workspace.getConfiguration('crashscene', folder).get<Value>(name),
    folder,
  }));
}

/** The absolute path that a setting's entry stands for; none where it needs a folder that is not open. */
function expand(entry: string, folder: vscode.WorkspaceFolder | undefined): string[] {
  const variables = (variable: string, name?: string): string | undefined => {
    if (variable === 'userHome') return os.homedir();
    if (variable === 'env') return process.env[name ?? ''];
    return (name === undefined ? folder : localFolders().find((other) => other.name === name))?.uri.fsPath;
  };
  let complete = true;
  const expanded = entry
    .trim()
    .replace(/^~(?=[\\/]|$)/, () => os.homedir())
    .replace(/\$\{(workspaceFolder|userHome|env)(?::([^}]*))?\}/g, (_, variable: string, name?: string) => {
      const value = variables(variable, name);
      complete &&= value !== undefined;
      return value ?? '';
    });
  if (!complete) return [];
  if (path.isAbsolute(expanded)) return [expanded];
  return folder ? [path.join(folder.uri.fsPath, expanded)] : [];
}
