// Crashes of one small program, its symbols, and forms as crash reporters send them.
import http from 'node:http';
import zlib from 'node:zlib';
import { buildMinidump, type DumpSpec } from './minidump-builder';

export const APP_ID = '0123456789ABCDEF0123456789ABCDEF1';
const BASE = 0x40_0000;
const FUNCTIONS = ['store', 'load', 'parse', 'paint', 'main', 'worker'] as const;
export type AppFunction = (typeof FUNCTIONS)[number];
const addressOf = (name: AppFunction) => 0x1000 + 0x100 * FUNCTIONS.indexOf(name);

/** `store` is at C:\src\app.cpp:10, `load` at line 20, and so on. */
export const APP_SYMBOLS = [
  `MODULE windows x86_64 ${APP_ID} app.pdb`,
  'FILE 0 C:\\src\\app.cpp',
  ...FUNCTIONS.flatMap((name, index) => {
    const address = addressOf(name).toString(16);
    return [`FUNC ${address} 100 0 ${name}`, `${address} 100 ${10 * (index + 1)} 0`];
  }),
  'STACK CFI INIT 1000 600 .cfa: $rsp 8 + .ra: .cfa 8 - ^',
  '',
].join('\n');

let serial = 0;

/** A dump of app.exe with this stack, innermost first. No two are the same. */
export function appDump([top, ...callers]: AppFunction[] = ['store', 'main'], more: DumpSpec = {}) {
  const words = [...callers.map((name) => BASE + addressOf(name) + 0x20), 0];
  return buildMinidump({
    os: 'windows',
    modules: [
      {
        path: 'C:\\app\\app.exe',
        base: BASE,
        size: 0x8000,
        pdb: { guid: APP_ID.slice(0, 32), age: 1, file: 'app.pdb' },
      },
    ],
    threads: [
      {
        id: ++serial,
        registers: { rip: BASE + addressOf(top) + 4, rsp: 0x9000 },
        stack: { base: 0x9000, words },
      },
    ],
    exception: { code: 0xc000_0005, parameters: [1, 8] },
    ...more,
  });
}

export type FormPart = [name: string, value: string | Uint8Array, fileName?: string];
const BOUNDARY = '---MultipartBoundary-of-the-tests---';
export const FORM_TYPE = `multipart/form-data; boundary=${BOUNDARY}`;

export function formBody(parts: FormPart[]) {
  const pieces = parts.flatMap(([name, value, fileName]) => {
    const file =
      fileName === undefined ? '' : `; filename="${fileName}"\r\nContent-Type: application/octet-stream`;
    return [`--${BOUNDARY}\r\nContent-Disposition: form-data; name="${name}"${file}\r\n\r\n`, value, '\r\n'];
  });
  return Buffer.concat([...pieces, `--${BOUNDARY}--\r\n`].map((piece) => Buffer.from(piece)));
}

/** Sends `body` chunked, as Crashpad does. */
export function post(url: string, body: string | Uint8Array, headers: Record<string, string> = {}) {
  return new Promise<{ status: number; text: string; headers: http.IncomingHttpHeaders }>(
    (resolve, reject) => {
      const request = http.request(url, { method: 'POST', headers, agent: false }, (response) => {
        let text = '';
        response.on('data', (chunk) => (text += chunk)).on('error', reject);
        response.on('end', () => resolve({ status: response.statusCode!, text, headers: response.headers }));
      });
      request.on('error', reject).write(body);
      request.end();
    },
  );
}

export function postForm(url: string, parts: FormPart[], { gzip = false, headers = {} } = {}) {
  const body = formBody(parts);
  return post(url, gzip ? zlib.gzipSync(body) : body, {
    'content-type': FORM_TYPE,
    ...(gzip && { 'content-encoding': 'gzip' }),
    ...headers,
  });
}
