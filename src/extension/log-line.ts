export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

const LONGEST_LINE = 2000;

/** One line that cannot pass for another entry, without the parts of an address that may hold a secret. */
export function logLine(message: string): string {
  const short = message.length > LONGEST_LINE ? `${message.slice(0, LONGEST_LINE)}…` : message;
  return short
    .replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, ' ')
    .replace(/\bhttps?:\/\/\S+/gi, (address) =>
      address.replace(/^(https?:\/\/)[^/]*@/i, '$1').replace(/\?.*/, '?…'),
    );
}
