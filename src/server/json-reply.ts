import { printableJson } from '../model/printable';

/** Replies hold what strangers have sent, and curl prints them on a terminal. */
export function jsonReply(value: unknown, status = 200, headers: Record<string, string> = {}): Response {
  return new Response(printableJson(JSON.stringify(value)), {
    status,
    headers: {
      'content-type': 'application/json',
      'x-content-type-options': 'nosniff',
      'cache-control': 'no-store',
      ...headers,
    },
  });
}
