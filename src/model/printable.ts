// Crash data is a stranger's text. These keep it from acting on a terminal or in Markdown.

/** Control characters, and the marks that reorder the text around them. */
const ACTIVE_CHARACTERS = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;
/** Windows puts these into dates and right-to-left messages, where a stand-in would only be noise. */
const DIRECTION_MARKS = /[\u200e\u200f\u061c]/g;
/** All of the above that `JSON.stringify` leaves as it is. */
const ACTIVE_IN_JSON = /[\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

/** One line with nothing that a terminal would obey. */
export function printableLine(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  return text
    .replace(/[\t\r\n\u2028\u2029]+/g, ' ')
    .replace(DIRECTION_MARKS, '')
    .replace(ACTIVE_CHARACTERS, '\ufffd');
}

/** JSON of the same value, or a piece of it, with all that a terminal would obey written as an escape. */
export function printableJson(json: string): string {
  return json.replace(
    ACTIVE_IN_JSON,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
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
