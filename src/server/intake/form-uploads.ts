// The protocols that send a form: Crashpad, Electron and Breakpad, and CrashRpt.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { applyAnnotatedFacts } from '../../dumps/annotated-facts';
import { identifyBinary } from '../../dumps/identify';
import { isMinidump } from '../../dumps/minidump/read-minidump';
import { withFile } from '../../io/file-source';
import { createCrash, type Field } from '../../model/crash';
import type { Form } from '../form';
import { Refusal } from '../refusal';
import type { StagedFile } from '../storage/staging';
import type { Upload } from './report-store';

const UUID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/i;
/** The statuses of CrashRpt's own server. */
export const CRASHRPT = { badParameter: 450, wrongMd5: 451, notSaved: 452 };

export function factsOf(fields: Field[]): Pick<Upload, 'product' | 'version' | 'os'> {
  const crash = createCrash('', { annotations: fields });
  applyAnnotatedFacts(crash);
  return {
    product: crash.product,
    version: crash.version,
    os: fields.find(({ name }) => name === 'os')?.value,
  };
}

export function isTextFile({ path, head }: StagedFile): boolean {
  return !isMinidump(head) && withFile(path, identifyBinary) === undefined;
}

export function minidumpUpload(form: Form, query: Field[]): Upload {
  // Breakpad's callers on Windows name the part as they like.
  const file =
    form.files.find(({ field }) => field === 'upload_file_minidump') ??
    form.files.find(({ head }) => isMinidump(head)) ??
    form.files[0];
  if (!file)
    throw new Refusal(400, 'The form holds no file. A dump belongs in the part upload_file_minidump.');
  const fields = [...form.fields, ...query.filter(({ name }) => form.value(name) === undefined)];
  return {
    protocol: isTextFile(file) ? 'text' : 'minidump',
    file,
    attachments: form.files.filter((other) => other !== file),
    fields,
    ...factsOf(fields),
    // Crashpad names the file after the report; `guid` is the client.
    identity: `${file.sha256} ${UUID.exec(file.name)?.[0].toLowerCase() ?? ''}`,
  };
}

export function isCrashRpt(form: Form): boolean {
  return (
    form.value('crashrptver') !== undefined ||
    form.value('crashguid') !== undefined ||
    form.files.some(({ field }) => field === 'crashrpt')
  );
}

export async function crashRptUpload(form: Form): Promise<Upload> {
  const md5 = form.value('md5')?.trim().toLowerCase() ?? '';
  if (!/^[0-9a-f]{32}$/.test(md5))
    throw new Refusal(CRASHRPT.badParameter, 'The MD5 hash is missing or malformed.');
  const file = form.files.find(({ field }) => field === 'crashrpt');
  if (!file) throw new Refusal(CRASHRPT.notSaved, 'The file is missing.');
  const hash = createHash('md5');
  for await (const chunk of createReadStream(file.path)) hash.update(chunk as Buffer);
  if (hash.digest('hex') !== md5)
    throw new Refusal(CRASHRPT.wrongMd5, 'The MD5 hash does not match the file.');
  return {
    protocol: 'crashrpt',
    file,
    fields: form.fields,
    product: form.value('appname'),
    version: form.value('appversion'),
    // The zip is made anew for each attempt.
    identity: form.value('crashguid')?.trim().toLowerCase() || file.sha256,
  };
}
