import { printableLine } from '../../model/printable';

/** Text in which Markdown reads no markup, link, mention or reference. */
export function markdownText(text: string): string {
  return printableLine(text)
    .replace(/[\\`*_[\]<>|~&$!{}]/g, '\\$&')
    .replace(/[@#](?=\w)|:(?=\/\/)|(?<=\bwww)(?=\.)/g, '$&\u200b');
}
