// Checks the traffic of the GitHub test server against GitHub's published OpenAPI description. That is too
// large to keep here, so the check runs where GITHUB_OPENAPI names `api.github.com.json` of @octokit/openapi.
import fs from 'node:fs';

const file = process.env.GITHUB_OPENAPI;
const description = file && JSON.parse(fs.readFileSync(file, 'utf8'));

const resolve = (node) =>
  node?.$ref
    ? resolve(
        node.$ref
          .split('/')
          .slice(1)
          .reduce((at, key) => at[key], description),
      )
    : node;
const jsonSchema = (holder) => resolve(holder)?.content?.['application/json']?.schema;

function* faultsOf(reference, value, path: string): Generator<string> {
  const schema = resolve(reference);
  if (!schema || (value === null && schema.nullable)) return;
  const choices = schema.oneOf ?? schema.anyOf;
  if (choices?.every((choice) => [...faultsOf(choice, value, path)].length > 0))
    yield `${path} fits no alternative`;
  for (const part of schema.allOf ?? []) yield* faultsOf(part, value, path);
  const type = value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
  if (schema.type && schema.type.replace('integer', 'number') !== type)
    return yield `${path} is no ${schema.type}`;
  if (schema.enum && !schema.enum.includes(value)) yield `${path} is not one of ${schema.enum}`;
  if (type === 'array') for (const item of value) yield* faultsOf(schema.items, item, `${path}[]`);
  if (type !== 'object') return;
  for (const name of schema.required ?? []) if (!(name in value)) yield `${path}.${name} is missing`;
  for (const [name, field] of Object.entries(value)) {
    if (schema.properties?.[name]) yield* faultsOf(schema.properties[name], field, `${path}.${name}`);
    else if (schema.properties) yield `${path}.${name} is not described`;
  }
}

export function faultsByDescription({ route, method, query, body, status, reply }) {
  if (!description) return [];
  const operation = description.paths[route]?.[method.toLowerCase()];
  if (!operation) return [`${method} ${route} is not described`];
  const parameters = operation.parameters.map(resolve).filter((parameter) => parameter.in === 'query');
  // Refusals for a token or a rate limit are described once for all routes, in prose.
  const isGeneral = [401, 403, 429].includes(status);
  return [
    ...[...query.keys()]
      .filter((name) => !parameters.some((it) => it.name === name))
      .map((name) => `unknown ${name}`),
    ...parameters.filter((it) => it.required && !query.has(it.name)).map((it) => `missing ${it.name}`),
    ...(body === undefined ? [] : faultsOf(jsonSchema(operation.requestBody), body, 'request')),
    ...(operation.responses[status] || isGeneral ? [] : [`${status} is not described`]),
    ...(reply === undefined ? [] : faultsOf(jsonSchema(operation.responses[status]), reply, 'reply')),
  ];
}
