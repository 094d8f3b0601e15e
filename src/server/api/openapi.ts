// The OpenAPI description, made from the routes' own declarations.
import { toJsonSchema } from '@valibot/to-json-schema';
import type * as v from 'valibot';
import { version } from '../../../package.json';
import * as api from '../../model/server-api';
import { TextReportSchema } from '../intake/text-uploads';
import { scopeOf, type Route } from './route';

const COMPONENTS: Record<string, v.GenericSchema> = {
  Bucket: api.BucketSchema,
  BucketPage: api.BucketPageSchema,
  BucketDetail: api.BucketDetailSchema,
  Crash: api.CrashSchema,
  CrashDetail: api.CrashDetailSchema,
  Overview: api.OverviewSchema,
  Alert: api.AlertSchema,
  Receipt: api.ReceiptSchema,
  Token: api.TokenSchema,
  SymbolFile: api.SymbolFileSchema,
  Error: api.ErrorSchema,
};

const BYTES = { 'application/octet-stream': {} };
const TEXT = { 'text/plain': { schema: { type: 'string' } } };

function schemaOf(schema: v.GenericSchema, definitions = COMPONENTS): object {
  const json = toJsonSchema(schema, {
    target: 'draft-2020-12',
    definitions,
    overrideRef: ({ referenceId }) => `#/components/schemas/${referenceId}`,
  });
  return { ...json, $schema: undefined, $defs: undefined };
}

const contentOf = (body: v.GenericSchema | 'file'): object =>
  body === 'file' ? BYTES : { 'application/json': { schema: schemaOf(body) } };

const inPath = (path: string): object[] =>
  [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }));

function operationOf(route: Route): object {
  const { name, summary, path, query, body, reply, status = 200, conflict } = route;
  const inQuery = Object.entries(query?.entries ?? {}).map(([name, schema]) => ({
    name,
    in: 'query',
    required: schema.type !== 'optional',
    schema: schemaOf(schema),
  }));
  return {
    operationId: name,
    summary,
    security: [{ token: [scopeOf(route)] }],
    parameters: [...inPath(path), ...inQuery],
    requestBody: body && { required: true, content: contentOf(body) },
    responses: {
      [reply ? status : 204]: { description: 'Done', content: reply && contentOf(reply) },
      409: conflict && { description: 'Nothing was changed', content: contentOf(conflict) },
      default: { description: 'Refused or failed', content: contentOf(api.ErrorSchema) },
    },
  };
}

/** The routes whose form is set by other programs. */
function otherPaths(): Record<string, object> {
  const symbolPath = '/symbols/{name}/{id}/{file}';
  const health = { description: 'The state of the server', content: contentOf(api.HealthSchema) };
  const failure = { description: 'Nothing was saved', content: { ...contentOf(api.ErrorSchema), ...TEXT } };
  return {
    '/health': {
      get: {
        operationId: 'getHealth',
        summary: 'Whether reports can be saved',
        security: [],
        responses: { 200: health, 503: health },
      },
    },
    '/submit': {
      post: {
        operationId: 'submit',
        summary: 'Take a report of Crashpad, Electron, Breakpad or CrashRpt, or a log',
        security: [{}, { intakeKey: [] }],
        parameters: ['product', 'version', 'os', 'user', 'report_id'].map((name) => ({
          name,
          in: 'query',
          schema: { type: 'string' },
        })),
        requestBody: {
          required: true,
          content: { 'multipart/form-data': {}, ...contentOf(TextReportSchema), ...TEXT, ...BYTES },
        },
        responses: {
          200: { description: 'A form is on disk', content: { ...TEXT, ...contentOf(api.ReceiptSchema) } },
          201: { description: 'A log or a file is on disk', content: contentOf(api.ReceiptSchema) },
          default: failure,
        },
      },
    },
    [symbolPath]: {
      get: {
        operationId: 'downloadSymbols',
        summary: 'A symbol file, in the layout of Breakpad, SymSrv, SSQP or debuginfod',
        security: [{ token: ['read'] }],
        parameters: inPath(symbolPath),
        responses: {
          200: { description: 'The file', content: BYTES },
          default: { ...failure, description: 'Not served' },
        },
      },
    },
  };
}

export function describeApi(routes: Route[]): object {
  const paths = otherPaths();
  for (const route of routes) {
    const path = api.API_ROOT + route.path;
    paths[path] = { ...paths[path], [route.method]: operationOf(route) };
  }
  const schemas = Object.entries(COMPONENTS).map(([name, schema]): [string, object] => {
    const others = Object.fromEntries(Object.entries(COMPONENTS).filter(([other]) => other !== name));
    return [name, schemaOf(schema, others)];
  });
  return {
    openapi: '3.1.0',
    info: {
      title: 'Crashscene team server',
      version,
      description: 'Unknown values are null. A later version may add fields.',
    },
    paths,
    components: {
      schemas: Object.fromEntries(schemas),
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer' },
        intakeKey: { type: 'apiKey', in: 'query', name: 'key' },
      },
    },
  };
}
