import { InputError } from './errors';
import { LIMITS } from './limits';

/**
 * The limit that JSON, with or without comments, is past, as the rest of a sentence. It is asked before a parser,
 * which would run out of stack or memory first.
 */
export function jsonExcess(text: string): string | undefined {
  const closers: string[] = [];
  let values = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text.charAt(at);
    if (character === '"') at = endOfString(text, at);
    else if (character === '/') at = endOfComment(text, at);
    else if (character === closers[closers.length - 1]) closers.pop();
    else if (character === ',' || character === '[' || character === '{') {
      if (++values > LIMITS.jsonValues) return `has more values than the limit of ${LIMITS.jsonValues}`;
      if (character !== ',' && closers.push(character === '[' ? ']' : '}') > LIMITS.nesting)
        return `is nested deeper than the limit of ${LIMITS.nesting} levels`;
    }
  }
  return undefined;
}

/** Throws an InputError. */
export function checkJsonBounds(file: string, text: string): void {
  const excess = jsonExcess(text);
  if (excess) throw new InputError(file, 'over-limit', `its JSON ${excess}`);
}

const isLineEnd = (character: string): boolean => character === '\n' || character === '\r';

function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"' && !isLineEnd(text.charAt(at))) at += text[at] === '\\' ? 2 : 1;
  return at;
}

function endOfComment(text: string, start: number): number {
  if (text[start + 1] === '*') return text.indexOf('*/', start + 2) + 1 || text.length;
  let at = start;
  if (text[start + 1] === '/') while (at < text.length && !isLineEnd(text.charAt(at))) at++;
  return at;
}
