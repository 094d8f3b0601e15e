import { printableJson } from '../model/printable';

type Fields = Record<string, string | number | boolean | null | undefined>;

let pending = '';

/** One line of JSON on standard error. Never pass a token, an address with a query, or an annotation. */
export function log(level: 'info' | 'warn' | 'error', event: string, fields: Fields = {}): void {
  const json = JSON.stringify({ time: new Date().toISOString(), level, event, ...fields });
  // A commit answers many uploads at once, and one write takes all their lines.
  if (pending === '') setImmediate(flush);
  pending += `${printableJson(json)}\n`;
}

function flush(): void {
  process.stderr.write(pending);
  pending = '';
}
