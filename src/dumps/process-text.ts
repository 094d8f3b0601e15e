// A process's arguments and environment, as lists of NUL-ended strings hold them.
import type { Field } from '../model/crash';

export function splitAtNuls(text: string): string[] {
  const parts = text.split('\0');
  while (parts.at(-1) === '') parts.pop();
  return parts;
}

/** Quotes what a shell would split, so that the line can be run again. */
export function joinArguments(words: string[]): string | undefined {
  // A program that sets its own title, as Chromium does, leaves its whole line in one argument.
  if (words.length <= 1) return words[0];
  return words
    .map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
    .join(' ');
}

/** Lines or entries of the form `name=value`; others are passed over. */
export function fieldsOf(entries: string[], separator: '=' | ':'): Field[] {
  return entries.flatMap((entry) => {
    // From the second character, since Windows has variables such as `=C:`.
    const at = entry.indexOf(separator, 1);
    if (at < 0) return [];
    const value = entry.slice(at + 1);
    return { name: entry.slice(0, at).trim(), value: separator === ':' ? value.trim() : value };
  });
}
