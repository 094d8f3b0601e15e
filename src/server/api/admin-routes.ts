import * as v from 'valibot';
import { version } from '../../../package.json';
import { printableLine } from '../../model/printable';
import * as api from '../../model/server-api';
import { bodyOf } from '../body';
import { Refusal } from '../refusal';
import { Staging } from '../storage/staging';
import { SYMBOL_LIMITS } from '../symbols/sym-upload';
import { route } from './route';

export const ADMIN_ROUTES = [
  route({
    name: 'getSession',
    method: 'get',
    path: '/session',
    summary: 'The version of the server, and what the token may do',
    reply: api.SessionSchema,
    handle: ({ token }) => Promise.resolve({ version, token }),
  }),

  route({
    name: 'listTokens',
    method: 'get',
    path: '/tokens',
    summary: 'The tokens that have not been revoked',
    scope: 'write',
    reply: api.TokenListSchema,
    handle: async ({ services }) => ({ tokens: await services.tokens.list() }),
  }),

  route({
    name: 'createToken',
    method: 'post',
    path: '/tokens',
    summary: 'Make a token',
    body: api.TokenRequestSchema,
    reply: api.NewTokenSchema,
    status: 201,
    handle: ({ services, body }) => services.tokens.create(printableLine(body.name), body.scope),
  }),

  route({
    name: 'revokeToken',
    method: 'delete',
    path: '/tokens/{id}',
    summary: 'Revoke a token, at once and on all servers',
    async handle({ services, path: { id = '' } }) {
      if (!(await services.tokens.revoke(id))) throw new Refusal(404, 'There is no such token.');
    },
  }),

  route({
    name: 'getSymbolFile',
    method: 'get',
    path: '/symbols/{sha256}',
    summary: 'Whether the symbol file with this hash is stored',
    reply: api.SymbolFileSchema,
    async handle({ services, path: { sha256 = '' } }) {
      const file = await services.symbols.describe(sha256);
      if (!file) throw new Refusal(404, 'There is no such symbol file.');
      return file;
    },
  }),

  route({
    name: 'putSymbolFile',
    method: 'put',
    path: '/symbols/{sha256}',
    summary: 'Store a Breakpad, ELF, PE, PDB, Mach-O or DWP file, and regroup the crashes that lacked it',
    query: v.object({
      name: v.pipe(v.string(), v.description('The name of the file.')),
      owner: v.optional(
        v.pipe(
          v.string(),
          v.regex(/^[0-9a-fA-F]{8,256}$/),
          v.description('For a DWP file, the build id of its program.'),
        ),
      ),
    }),
    body: 'file',
    reply: api.SymbolFileSchema,
    handle: ({ c, services, path, query }) =>
      Staging.during(services.storage.temporaryFolder, async (staging) => {
        const file = await staging.write(bodyOf(c.env.incoming, SYMBOL_LIMITS));
        if (file.sha256 !== path.sha256)
          throw new Refusal(400, 'The file does not have the SHA-256 in the address.');
        return (await services.symbols.add(file, query.name, query.owner)).file;
      }),
  }),
];
