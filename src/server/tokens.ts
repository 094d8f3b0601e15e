// Access tokens. Only their hashes are stored.
import { createHash, randomBytes } from 'node:crypto';
import type { SelectQueryBuilder } from 'kysely';
import type { ApiToken, TokenScope } from '../model/server-api';
import type { Database, Queries } from './storage/database';
import type { Tables } from './storage/tables';

export function hashOfSecret(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}

export function newSecret(): string {
  return randomBytes(24).toString('hex');
}

export class Tokens {
  constructor(private readonly database: Database) {}

  /**
   * Adds `given` unless it is known, so a revoked one stays revoked. Without it, makes a token if none can
   * write, and returns that.
   */
  ensureFirst(given: string | undefined): Promise<string | undefined> {
    return this.database.change(async (tx) => {
      if (given) return void (await insert(tx, 'CRASHSCENE_TOKEN', 'write', given));
      if (await live(tx).where('scope', '=', 'write').executeTakeFirst()) return undefined;
      return (await insert(tx, 'first', 'write')).token;
    });
  }

  create(name: string, scope: TokenScope): Promise<ApiToken & { token: string }> {
    return insert(this.database.queries, name, scope);
  }

  async find(token: string): Promise<ApiToken | undefined> {
    const row = await live(this.database.queries).where('hash', '=', hashOfSecret(token)).executeTakeFirst();
    return row && describe(row);
  }

  async list(): Promise<ApiToken[]> {
    return (await live(this.database.queries).orderBy('created').execute()).map(describe);
  }

  /** Whether there was such a token. */
  async revoke(id: string): Promise<boolean> {
    const { numUpdatedRows } = await this.database.queries
      .updateTable('tokens')
      .set({ revoked: Date.now() })
      .where('id', '=', id)
      .where('revoked', 'is', null)
      .executeTakeFirstOrThrow();
    return numUpdatedRows > 0n;
  }
}

function live(queries: Queries): SelectQueryBuilder<Tables, 'tokens', Tables['tokens']> {
  return queries.selectFrom('tokens').selectAll().where('revoked', 'is', null);
}

async function insert(
  queries: Queries,
  name: string,
  scope: TokenScope,
  token = `crashscene_${newSecret()}`,
): Promise<ApiToken & { token: string }> {
  const id = randomBytes(8).toString('hex');
  const row = { id, hash: hashOfSecret(token), name, scope, created: Date.now(), revoked: null };
  await queries
    .insertInto('tokens')
    .values(row)
    .onConflict((conflict) => conflict.column('hash').doNothing())
    .execute();
  return { ...describe(row), token };
}

function describe({ id, name, scope, created }: Tables['tokens']): ApiToken {
  return { id, name, scope, created: new Date(created).toISOString() };
}
