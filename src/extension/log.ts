// The "Crashscene" Output channel. Workers write to it through `logFromWorker`.
import * as vscode from 'vscode';
import { logLine, type LogLevel } from './log-line';

let channel: vscode.LogOutputChannel | undefined;

/** Made on first use, so that a window that opens no crash has no channel. */
function openChannel(): vscode.LogOutputChannel {
  return (channel ??= vscode.window.createOutputChannel('Crashscene', { log: true }));
}

const writer = (level: LogLevel) => (message: string) => openChannel()[level](logLine(message));

/** Each message becomes one inert line. Never pass a token. `debug` shows once the user raises the level. */
export const log: Record<LogLevel, (message: string) => void> = {
  debug: writer('debug'),
  info: writer('info'),
  warn: writer('warn'),
  error: writer('error'),
};

export function showLog(): void {
  openChannel().show();
}
