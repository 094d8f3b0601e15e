// The `srcsrv` stream: variables, then a line of `*`-separated fields for each source file. Its commands,
// such as SRCSRVCMD, are never expanded or run.
import { baseName } from '../../model/paths';

const HTTP_URL = /^https?:\/\//i;
const LONGEST_TEXT = 8192;
/** Variables may refer to themselves. */
const MOST_EXPANSIONS = 500;
/** An innermost call, whose argument has been expanded. */
const CALL = /%(fnvar|fnbksl|fnfile)%\(([^()]*)\)/i;
const VARIABLE = /%([a-z_]\w{0,63})%/gi;

interface SourceServerEntry {
  /** All but the path. */
  fields: string[];
  url?: string;
}

export function sourceServerEntry(stream: string, path: string): SourceServerEntry | undefined {
  const variables = new Map<string, string>();
  const start = `${path.toLowerCase()}*`;
  let section = '';
  for (const line of stream.split(/\r?\n/)) {
    if (line.startsWith('SRCSRV:')) section = line;
    else if (!section.startsWith('SRCSRV: source files')) {
      const [name = '', ...value] = line.split('=');
      variables.set(name.toLowerCase(), value.join('='));
    } else if (line.toLowerCase().startsWith(start)) {
      const fields = line.split('*');
      fields.forEach((field, index) => variables.set(`var${index + 1}`, field));
      // Where a command downloads the file, as in Chromium's PDBs, a field has the URL.
      const url = [expand('%srcsrvtrg%', variables), ...fields].find((text) => HTTP_URL.test(text));
      return { fields: fields.slice(1), url };
    }
  }
  return undefined;
}

/** Empty where the expansion does not end. */
function expand(template: string, variables: ReadonlyMap<string, string>): string {
  let text = template;
  for (let count = 0; count < MOST_EXPANSIONS && text.length <= LONGEST_TEXT; count++) {
    const next =
      withFirstVariable(text, variables) ??
      text.replace(CALL, (_, name: string, argument: string) => call(name, argument));
    if (next === text) return text;
    text = next;
  }
  return '';
}

function withFirstVariable(text: string, variables: ReadonlyMap<string, string>): string | undefined {
  for (const { 0: reference, 1: name = '', index } of text.matchAll(VARIABLE)) {
    const value = variables.get(name.toLowerCase());
    if (value !== undefined) return text.slice(0, index) + value + text.slice(index + reference.length);
  }
  return undefined;
}

function call(name: string, argument: string): string {
  if (name.toLowerCase() === 'fnvar') return `%${argument}%`;
  return name.toLowerCase() === 'fnfile' ? baseName(argument) : argument.replaceAll('/', '\\');
}
