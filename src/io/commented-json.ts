import { parse, printParseErrorCode, type ParseError } from 'jsonc-parser';
import { InputError } from './errors';
import { checkJsonBounds } from './json-bounds';

/** Settings as people write them, with comments and trailing commas. An empty text gives `{}`. Throws an InputError. */
export function parseCommentedJson(file: string, text: string): unknown {
  checkJsonBounds(file, text);
  const errors: ParseError[] = [];
  const json: unknown = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const [error] = errors;
  if (!error) return json ?? {};
  const line = text.slice(0, error.offset).split(/\r\n?|\n/).length;
  // Word processors and web pages put look-alikes for quotes and blanks, which the eye does not find.
  const code = text.codePointAt(error.offset) ?? 0;
  const culprit =
    code > 0x7e
      ? `: it has the character U+${code.toString(16).toUpperCase().padStart(4, '0')}, such as a curly quote or a no-break space`
      : '';
  throw new InputError(
    file,
    'damaged',
    `line ${line} is not valid JSON (${printParseErrorCode(error.error)})${culprit}`,
  );
}
