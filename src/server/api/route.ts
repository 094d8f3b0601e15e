// One declaration gives a route its checks, its types and its place in the OpenAPI description.
import type * as v from 'valibot';
import type { ApiToken, TokenScope } from '../../model/server-api';
import type { Services, WebContext } from '../services';

type Schema = v.GenericSchema;
type Output<Given> = Given extends Schema ? v.InferOutput<Given> : undefined;

export type QuerySchema = v.ObjectSchema<v.ObjectEntries, undefined>;

export interface Route<
  Query = QuerySchema | undefined,
  Body = Schema | 'file' | undefined,
  Reply = Schema | 'file' | undefined,
> {
  /** The `operationId`. */
  name: string;
  method: 'get' | 'post' | 'put' | 'patch' | 'delete';
  /** Below the API's root, with parameters as `{id}`. */
  path: string;
  summary: string;
  /** By default reading for GET, and otherwise writing. */
  scope?: TokenScope;
  query?: Query;
  body?: Body;
  /** Without one, the status is 204. */
  reply?: Reply;
  status?: 201;
  /** The schema of the reply with status 409, where there can be one. */
  conflict?: Schema;
  handle(request: {
    c: WebContext;
    services: Services;
    token: ApiToken;
    path: Partial<Record<string, string>>;
    query: Output<Query>;
    body: Output<Body>;
  }): Promise<Response | (Reply extends Schema ? v.InferOutput<Reply> : void)>;
}

export function route<
  Query extends QuerySchema | undefined = undefined,
  Body extends Schema | 'file' | undefined = undefined,
  Reply extends Schema | 'file' | undefined = undefined,
>(declaration: Route<Query, Body, Reply>): Route {
  return declaration;
}

export function scopeOf({ scope, method }: Route): TokenScope {
  return scope ?? (method === 'get' ? 'read' : 'write');
}
