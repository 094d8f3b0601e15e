import { cleanLine } from '../logs/scan/lines';

const LONGEST_MESSAGE = 500;

const VARIABLE_PARTS: [RegExp, string][] = [
  [/\b\d{4}[-/.]\d\d?[-/.]\d\d?(?:T|\b)|\b\d\d?[/.]\d\d?[/.]\d{4}\b/g, '<date> '],
  [/\b\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M|Z|[+-]\d\d:?\d\d)?/g, '<time>'],
  [/\b[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\b/gi, '<id>'],
  [/\b\d{1,3}(?:\.\d{1,3}){3}(?::\d+)?/g, '<address>'],
  // HRESULTs and NTSTATUS codes look like addresses, but say what went wrong.
  [/\b0x(?![8c]0[0-9a-f]{6}\b)[0-9a-f]+/gi, '<address>'],
  [/\b(?=[a-f]{0,64}\d)[0-9a-f]{8,}\b/gi, '<id>'],
  [/(?<=\b(?:id|pid|tid|thread|process|user|session|request|port)[ =:#]{1,3})\d+|\b\d{4,}\b/gi, '<id>'],
  [/\s+/g, ' '],
];

/** An error message without the times, addresses and ids that differ from one crash to the next. */
export function stableMessage(message: string): string {
  return VARIABLE_PARTS.reduce(
    (text, [pattern, replacement]) => text.replace(pattern, replacement),
    cleanLine(message.slice(0, 2 * LONGEST_MESSAGE)).normalize(),
  )
    .trim()
    .slice(0, LONGEST_MESSAGE);
}
