// The administrator's settings: `server.json` in the data folder, or the file that `--config` names.
import { availableParallelism } from 'node:os';
import * as v from 'valibot';
import { parseCommentedJson } from '../io/commented-json';
import { InputError } from '../io/errors';
import { readTextFile } from '../io/files';

export const MEGABYTE = 1024 * 1024;
const CONFIG_VERSION = 1;
const EVENTS = ['new', 'spike', 'regression'] as const;

const amount = v.pipe(v.number(), v.gtValue(0));
const text = v.pipe(v.string(), v.nonEmpty('it is empty'));
const address = v.pipe(
  v.string(),
  v.check((url) => /^https?:\/\//i.test(url) && URL.canParse(url), 'it must be an http or https address'),
);

// Strict throughout, since a misspelled limit would silently be no limit.
const ProductSchema = v.strictObject({
  enabled: v.optional(v.boolean(), true),
  minimumVersion: v.optional(v.pipe(v.string(), v.regex(/\d/, 'a version needs a number'))),
  strictTemplates: v.optional(v.boolean(), false),
  projectId: v.optional(v.pipe(v.number(), v.integer())),
});

const ServerConfigSchema = v.strictObject({
  version: v.optional(
    v.pipe(v.number(), v.value(CONFIG_VERSION, 'this format version needs a newer Crashscene')),
  ),
  publicUrl: v.optional(address),
  products: v.optional(v.record(v.string(), ProductSchema), {}),
  intake: v.optional(
    v.strictObject({
      key: v.optional(text),
      maxMegabytes: v.optional(amount, 256),
      maxUnpackedMegabytes: v.optional(amount, 2048),
      perMinute: v.optional(amount),
      trustProxy: v.optional(v.boolean(), false),
      annotations: v.optional(v.array(text)),
    }),
    {},
  ),
  processing: v.optional(
    v.strictObject({
      workers: v.optional(
        v.pipe(v.number(), v.integer(), v.minValue(0)),
        Math.max(1, Math.min(availableParallelism() - 1, 4)),
      ),
      maxSeconds: v.optional(v.pipe(amount, v.maxValue(86_400)), 120),
      maxMegabytes: v.optional(amount, 2048),
      symbols: v.optional(v.array(text), []),
    }),
    {},
  ),
  retention: v.optional(
    v.strictObject({ days: v.optional(amount, 90), maxMegabytes: v.optional(amount) }),
    {},
  ),
  webhooks: v.optional(
    v.array(v.strictObject({ url: address, events: v.optional(v.array(v.picklist(EVENTS)), [...EVENTS]) })),
    [],
  ),
});

export type ServerConfig = v.InferOutput<typeof ServerConfigSchema>;
export type ProductRules = v.InferOutput<typeof ProductSchema>;

/** Without a file, the defaults. Throws an InputError. */
export function loadServerConfig(file: string | undefined): ServerConfig {
  if (file === undefined) return v.parse(ServerConfigSchema, {});
  const result = v.safeParse(ServerConfigSchema, parseCommentedJson(file, readTextFile(file)));
  if (result.success) return result.output;
  throw new InputError(file, 'damaged', describeFlaw(result.issues[0]));
}

export function describeFlaw(issue: v.BaseIssue<unknown>): string {
  const name = v.getDotPath(issue);
  if (name === null) return `it is not an object (${issue.message})`;
  if (issue.expected === 'never') return `"${name}" is not known`;
  return issue.input === undefined ? `"${name}" is missing` : `"${name}" is wrong: ${issue.message}`;
}
