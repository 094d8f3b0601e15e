import type { ApiToken, TokenScope } from '../model/server-api';
import { Refusal } from './refusal';
import type { WebContext } from './services';
import type { Tokens } from './tokens';

/** A bearer token, or the password of basic authentication, which is all that debuggers can send. */
export function credentialOf(c: WebContext): string | undefined {
  const [, scheme = '', value = ''] = /^(\w+) +(\S.*)$/.exec(c.req.header('authorization') ?? '') ?? [];
  if (scheme.toLowerCase() === 'bearer') return value;
  if (scheme.toLowerCase() !== 'basic') return undefined;
  const [user, ...password] = Buffer.from(value, 'base64').toString().split(':');
  return password.join(':') || user;
}

/** Throws a Refusal. `challenge` makes a client that waits to be asked send its password. */
export async function authorize(
  tokens: Tokens,
  credential: string | undefined,
  scope: TokenScope,
  challenge: 'Bearer' | 'Basic' = 'Bearer',
): Promise<ApiToken> {
  const token = credential ? await tokens.find(credential) : undefined;
  if (!token) {
    const message = credential ? 'The token is not known, or has been revoked.' : 'This needs a token.';
    throw new Refusal(401, message, { 'www-authenticate': `${challenge} realm="Crashscene"` });
  }
  if (scope === 'write' && token.scope !== 'write') throw new Refusal(403, 'This token may only read.');
  return token;
}
