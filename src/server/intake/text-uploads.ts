// Logs, sent as they are or as base64 in JSON or a URL-encoded form, and crash files sent as they are.
import * as v from 'valibot';
import { decodeText } from '../../io/text';
import type { Field } from '../../model/crash';
import { checked } from '../body';
import type { ServerConfig } from '../config';
import { Refusal } from '../refusal';
import type { StagedFile, Staging } from '../storage/staging';
import { factsOf, isTextFile } from './form-uploads';
import type { Upload } from './report-store';

const LONGEST_VALUE = 64 * 1024;
const MOST_ANNOTATIONS = 200;

const text = v.nullish(v.string());
const scalar = v.union([v.string(), v.number()]);

/** `id` and `user_story` are TigerBug's. */
export const TextReportSchema = v.object({
  report: v.pipe(v.string(), v.description('The log, in base64.')),
  product: text,
  id: v.pipe(v.nullish(scalar), v.description('The `projectId` of a product, in place of its name.')),
  version: v.nullish(scalar),
  os: text,
  user: v.pipe(v.nullish(scalar), v.description('An id of the user or the machine. It is stored hashed.')),
  report_id: v.pipe(text, v.description('The same for each attempt to send this report.')),
  user_story: v.pipe(text, v.description('What the user was doing, in base64.')),
  annotations: v.nullish(v.record(v.string(), v.union([v.string(), v.number(), v.boolean()]))),
});

export async function encodedUpload(
  json: unknown,
  query: Field[],
  sender: string,
  config: ServerConfig,
  staging: Staging,
): Promise<Upload> {
  const { report, id, user_story: story, annotations, ...own } = checked(TextReportSchema, json);
  const given = {
    ...own,
    product: own.product ?? productOf(id, config),
    user_story: story && decodeText(fromBase64('user_story', story)),
  };
  const fields = [
    ...Object.entries(given),
    ...Object.entries(annotations ?? {}).slice(0, MOST_ANNOTATIONS),
  ].flatMap(([name, value]) =>
    value === undefined || value === null
      ? []
      : { name: name.slice(0, 255), value: String(value).slice(0, LONGEST_VALUE) },
  );
  return plainUpload(await staging.write([fromBase64('report', report)]), [...fields, ...query], sender);
}

export function plainUpload(file: StagedFile, fields: Field[], sender: string): Upload {
  const valueOf = (wanted: string): string | undefined => fields.find(({ name }) => name === wanted)?.value;
  const isText = isTextFile(file);
  // Many people can have the very same log, but not the same dump.
  const author = isText && !valueOf('user') ? sender : '';
  return {
    protocol: isText ? 'text' : 'file',
    file: { ...file, name: valueOf('name') ?? (isText ? 'report.txt' : 'report.dmp') },
    fields,
    ...factsOf(fields),
    identity: valueOf('report_id') || `${file.sha256} ${author}`,
  };
}

/** Where no product has a project number, the number itself is the name. */
function productOf(id: string | number | null | undefined, { products }: ServerConfig): string | undefined {
  if (id === undefined || id === null) return undefined;
  const numbered = Object.entries(products).filter(([, { projectId }]) => projectId !== undefined);
  const [name] = numbered.find(([, { projectId }]) => projectId === Number(id)) ?? [];
  if (name === undefined && numbered.length > 0) throw new Refusal(404, 'There is no project with that id.');
  return name ?? String(id);
}

function fromBase64(name: string, encoded: string): Buffer {
  // A form that was not escaped has blanks where the plus signs were.
  const bare = encoded
    .trim()
    .replace(/[\r\n]/g, '')
    .replaceAll(' ', '+')
    .replace(/={1,2}$/, '');
  if (/[^\w+/-]/.test(bare) || bare.length % 4 === 1)
    throw new Refusal(400, `In the request, "${name}" is not base64.`);
  return Buffer.from(bare, 'base64');
}
