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
  throw new InputError(
    file,
    'damaged',
    `line ${line} is not valid JSON (${printParseErrorCode(error.error)})`,
  );
}
