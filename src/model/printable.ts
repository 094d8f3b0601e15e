// Crash data is a stranger's text. These keep it from acting on a terminal or in Markdown.

/** Control characters, and the marks that reorder the text around them. */
const ACTIVE_CHARACTERS = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** One line with nothing that a terminal would obey. */
export function printableLine(text: string): string {
  return text.replace(/[\t\r\n]+/g, ' ').replace(ACTIVE_CHARACTERS, '\ufffd');
}

/** The same for each line of a text. */
export function printableLines(text: string): string[] {
  return text.split(/\r\n?|\n/).map(printableLine);
}

/** A code span, in which Markdown reads no markup, link or mention. */
export function markdownCode(text: string): string {
  const line = printableLine(text);
  const ticks = longerThanAnyTicks(line, 1);
  return line.includes('`') ? `${ticks} ${line} ${ticks}` : `${ticks}${line}${ticks}`;
}

/** A fenced block that its own lines cannot close. */
export function markdownBlock(lines: readonly string[]): string {
  const body = lines.map(printableLine).join('\n');
  const fence = longerThanAnyTicks(body, 3);
  return `${fence}text\n${body}\n${fence}`;
}

function longerThanAnyTicks(text: string, least: number): string {
  let length = least;
  for (const [ticks] of text.matchAll(/`+/g)) length = Math.max(length, ticks.length + 1);
  return '`'.repeat(length);
}
