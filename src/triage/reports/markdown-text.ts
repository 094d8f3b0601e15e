import { printableLine } from '../../model/printable';

/** Text in which Markdown reads no markup, link, mention or reference. */
export function markdownText(text: string): string {
  return (
    printableLine(text)
      .trimStart()
      .replace(/[\\`*_[\]<>|~&$!{}]/g, '\\$&')
      // At the start of a line these make a heading, a rule or a list.
      .replace(/^(?=[#+=-])|(?<=^\d{1,9})(?=[.)](?: |$))/, '\\')
      .replace(/[@#](?=\w)|\/(?=\/)|(?<=\bwww)(?=\.)|(?<=\bGH-)(?=\d)/gi, '$&\u200b')
  );
}

/** For places that show no Markdown, but where `@name` and an address would still call people and make links. */
export function withoutMentions(text: string): string {
  return text.replace(/(?<!\w)[@#](?=\w)|\/(?=\/)|(?<=\bwww)(?=\.)/gi, '$&\u200b');
}
