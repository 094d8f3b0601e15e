import { printableLine } from '../model/printable';

/** Crash text for a notification or a quick pick, where VS Code would run `[a](command:b)` and draw `$(icon)`. */
export function inertText(text: string, most = 300): string {
  const short = text.length > most ? `${text.slice(0, most)}…` : text;
  return printableLine(short.replace(/\p{Cc}/gu, ' ')).replace(/([\]$])\(/g, '$1\u200b(');
}
