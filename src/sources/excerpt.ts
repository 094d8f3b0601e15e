import type { Excerpt } from './source-location';

const LINES_AROUND = 2;
const SHOWN_CHARACTERS = 400;

/** The lines around `line` without their shared indent, or undefined where the file has no such line. */
export function excerptOf(text: string, line = 0): Excerpt | undefined {
  const upToLast = text.split(/\r\n|[\r\n]/, line + LINES_AROUND);
  if (line < 1 || upToLast.length < line) return undefined;
  const firstLine = Math.max(1, line - LINES_AROUND);
  const lines = upToLast
    .slice(firstLine - 1)
    .map((content) => content.slice(0, SHOWN_CHARACTERS).replaceAll('\t', '    ').trimEnd());
  const indent = Math.min(...lines.filter(Boolean).map((content) => content.search(/\S/)));
  return { firstLine, lines: lines.map((content) => content.slice(indent)) };
}
