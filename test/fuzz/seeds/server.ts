// Uploads go to a real server in this process, on loopback. It only stores them: other targets cover their content.
import assert from 'node:assert';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { serialize } from 'bson';
import { InputError } from '../../../src/io/errors';
import { parseJson } from '../../../src/server/body';
import { loadServerConfig } from '../../../src/server/config';
import { encodedUpload } from '../../../src/server/intake/text-uploads';
import { serve } from '../../../src/server/main';
import { Refusal } from '../../../src/server/refusal';
import { Staging } from '../../../src/server/storage/staging';
import { FORM_TYPE, multipartOf } from '../../support/archive-builders';
import { dumpOf } from './dumps';
import { seed } from './seed';

function startServer(scratch: string) {
  const data = fs.mkdtempSync(path.join(scratch, 'server-'));
  fs.writeFileSync(path.join(data, 'server.json'), '{"processing": {"workers": 0}}');
  return new Promise<string>((resolve, reject) => {
    process.stdout.write = (line) => (resolve(/http:\S+/.exec(String(line))![0]), true);
    serve({ data, host: '127.0.0.1', port: 0 }).catch(reject);
  });
}

/** The server would hold its answer until the report has been processed. */
function readJsonUpload(body: Uint8Array, scratch: string) {
  return Staging.during(scratch, async (staging) =>
    encodedUpload(parseJson(Buffer.from(body)), [], 'sender', loadServerConfig(undefined), staging),
  ).catch((error) => {
    throw error instanceof Refusal ? new InputError('the upload', 'damaged', error.message) : error;
  });
}

export async function uploadSeeds(scratch: string) {
  const address = await startServer(scratch);
  const post =
    (route: string, type: string, headers = {}) =>
    async (body: Uint8Array) => {
      const reply = await fetch(address + route, {
        method: 'POST',
        body,
        signal: AbortSignal.timeout(30_000),
        headers: { 'content-type': type, ...headers },
      });
      const text = await reply.text();
      assert(reply.status < 500, `${route} answered ${reply.status}`);
      if (!reply.ok) throw new InputError('the upload', 'damaged', text);
    };
  const dump = dumpOf();
  const form = multipartOf(
    { prod: 'Shop', ver: '1.2', guid: 'u1' },
    { upload_file_minidump: dump, log: Buffer.from('no tea') },
  );
  const md5 = createHash('md5').update(dump).digest('hex');
  const report = Buffer.from('Error: no tea\n    at load (/shop/a.js:1:2)\n').toString('base64');
  const apport = {
    ProblemType: 'Crash',
    ExecutablePath: '/bin/shop',
    Package: 'shop 1.2',
    StacktraceAddressSignature: '/bin/shop:11:a+1',
  };
  return [
    seed('crashpad', form, post('/submit?os=Linux', FORM_TYPE)),
    seed('gzip', gzipSync(form), post('/submit', FORM_TYPE, { 'content-encoding': 'gzip' })),
    seed(
      'crashrpt',
      multipartOf({ crashrptver: '1403', appname: 'Shop', appversion: '4.2', md5 }, { crashrpt: dump }),
      post('/submit', FORM_TYPE),
    ),
    seed(
      'json',
      JSON.stringify({ report, id: 3, version: 1.2, user: 'u1', user_story: 'dGVh', annotations: { a: 1 } }),
      (body) => readJsonUpload(body, scratch),
    ),
    seed('whoopsie', serialize(apport), post(`/${'a'.repeat(128)}`, 'application/octet-stream')),
  ];
}
