import { serialize } from 'bson';
import { zipSync } from 'fflate';
import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import zlib from 'node:zlib';
import { expect, it } from 'vitest';
import { fixture } from '../support/scratch';
import {
  APP_SYMBOLS,
  appDump,
  FORM_TYPE,
  formBody,
  post,
  postForm,
  type FormPart,
} from '../support/team-server-uploads';
import { onEachDatabase } from './support/databases';

const JSON_TYPE = { 'content-type': 'application/json' };
const base64 = (text: string) => Buffer.from(text).toString('base64');
const javaLog = (method: string) =>
  `java.lang.IllegalStateException: no slot\n\tat acme.Slots.${method}(Slots.java:12)\n\tat acme.Main.main(Main.java:3)\n`;

onEachDatabase('intake', (deploy) => {
  it('takes the forms of Crashpad, Electron and Breakpad, and counts a repeat once', async () => {
    const { intake, api } = await deploy();
    await api.sendSymbols(APP_SYMBOLS);
    const dump = appDump();
    const electron: FormPart[] = [
      ...Object.entries({
        prod: 'Electron',
        ver: '31.0.0',
        _productName: 'Notes',
        _version: '2.1.0',
        guid: randomUUID(),
      }),
      ['notes.log', 'the last words', 'notes.log'],
      ['upload_file_minidump', dump, `${randomUUID()}.dmp`],
    ];
    const replies = await Promise.all(
      [intake, api, intake].map(({ url }) =>
        postForm(`${url}/submit?product=Electron&version=31.0.0`, electron, { gzip: true }),
      ),
    );
    const [{ text: id, headers }] = replies;
    expect(replies.map(({ status, text }) => [status, text])).toEqual(Array(3).fill([200, id]));
    expect(id).toMatch(/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/);
    expect(headers).toMatchObject({ 'content-length': '36' });
    expect(headers['transfer-encoding']).toBeUndefined();

    const breakpad = await postForm(`${intake.url}/submit`, [
      ['prod', 'Sketch'],
      ['ver', '1.0'],
      ['log', 'text', 'a.txt'],
      ['crash', appDump(['load']), 'c.dmp'],
    ]);
    expect(await api.settled()).toMatchObject({ crashes: 2, set_aside_count: 0 });
    const crash = await api.get(`/crashes/${id}`);
    expect(crash).toMatchObject({
      state: 'processed',
      product: 'Notes',
      version: '2.1.0',
      os: 'Windows NT',
      missing_symbols: [],
    });
    expect((await api.call('GET', `/crashes/${id}/files/0`)).bytes.equals(dump)).toBe(true);
    expect(crash.files[1]).toMatchObject({ name: 'notes.log', size: 14 });
    expect((await api.call('GET', `/crashes/${id}/files/1`)).bytes.toString()).toBe('the last words');
    expect(await api.get(`/crashes/${breakpad.text}`)).toMatchObject({
      product: 'Sketch',
      files: [{ name: 'c.dmp' }, { name: 'a.txt' }],
    });
    expect((await api.get('/buckets')).buckets.map((bucket) => bucket.title).sort()).toEqual([
      'load',
      'store',
    ]);

    const byHand = await api.call('POST', '/crashes?name=saved.dmp', dump);
    expect(byHand).toMatchObject({ status: 201, json: { id, already_received: true } });

    const whole = formBody([['upload_file_minidump', appDump(), 'a.dmp']]);
    const gzip = { 'content-type': FORM_TYPE, 'content-encoding': 'gzip' };
    for (const [body, headers, status] of [
      [whole.subarray(0, -100), { 'content-type': FORM_TYPE }, 400],
      [whole.subarray(0, -8), { 'content-type': FORM_TYPE }, 400],
      ['', { 'content-type': FORM_TYPE }, 400],
      [whole, { 'content-type': 'multipart/form-data' }, 400],
      [zlib.gzipSync(whole).subarray(0, -20), gzip, 400],
      [whole, gzip, 400],
      [whole, { ...gzip, 'content-encoding': 'br' }, 415],
      [formBody([['prod', 'Notes']]), { 'content-type': FORM_TYPE }, 400],
      [formBody([['upload_file_minidump', '', 'a.dmp']]), { 'content-type': FORM_TYPE }, 400],
    ] as const) {
      expect((await post(`${intake.url}/submit`, body, headers)).text).toMatch(new RegExp(`^${status} `));
    }
    expect(await api.settled()).toMatchObject({ crashes: 2, set_aside_count: 0 });
    await expect.poll(() => fs.readdirSync(`${intake.folder}/data/tmp`)).toEqual([]);
  });

  it('answers CrashRpt in its own codes', async () => {
    const { intake, api } = await deploy();
    await api.sendSymbols(APP_SYMBOLS);
    const guid = randomUUID();
    const xml = Buffer.from(
      `<?xml version="1.0"?><CrashRpt version="1403"><CrashGUID>${guid}</CrashGUID><AppName>Draw</AppName></CrashRpt>`,
    );
    const files = { 'crashrpt.xml': xml, 'crashdump.dmp': appDump(['paint']) };
    const send = async (zip: Uint8Array | undefined, md5 = createHash('md5').update(zip!).digest('hex')) => {
      const fields = Object.entries({
        crashrptver: '1403',
        appname: 'Draw',
        appversion: '3.0',
        crashguid: guid,
        md5,
      });
      const { status, text } = await postForm(`${intake.url}/submit`, [
        ...fields,
        ...(zip ? [['crashrpt', zip, `${guid}.zip`] as FormPart] : []),
      ]);
      return [status, text.slice(0, status === 200 ? undefined : 4)];
    };
    expect(await send(zipSync(files), 'f'.repeat(32))).toEqual([451, '451 ']);
    expect(await send(zipSync(files), 'short')).toEqual([450, '450 ']);
    expect(await send(undefined, 'f'.repeat(32))).toEqual([452, '452 ']);
    expect(await send(zipSync(files))).toEqual([200, '200 Success.']);
    expect(await send(zipSync(files, { level: 0 }))).toEqual([200, '200 Success.']);
    await api.settled();
    expect((await api.get('/buckets?product=Draw')).buckets).toMatchObject([
      { title: 'paint', count: 1, last_version: '3.0' },
    ]);
  });

  it('asks whoopsie for a core until its address signature has one', async () => {
    const { intake, api } = await deploy();
    const systemOf = (machine: number) => createHash('sha512').update(String(machine)).digest('hex');
    const send = async (machine: number, fields: object = {}) => {
      const report = {
        ProblemType: 'Crash',
        Signal: '11',
        Architecture: 'amd64',
        ExecutablePath: '/usr/bin/store',
        Package: 'store 1.4-2',
        StacktraceAddressSignature: '/usr/bin/store:11:/usr/bin/store+1140',
        StacktraceTop: '?? ()\n?? ()',
        ...fields,
      };
      const { status, text } = await post(`${intake.url}/${systemOf(machine)}`, serialize(report), {
        'x-whoopsie-version': '0.2.77',
      });
      return [status, ...text.split(' ')];
    };
    const [[status, first, firstWish], [, second, secondWish]] = [await send(1), await send(2)];
    expect([status, firstWish, secondWish]).toEqual([200, 'CORE', 'CORE']);
    expect(await send(1)).toEqual([200, first, 'CORE']);
    await api.settled();

    // Apport encodes each line on its own.
    const packed = fs.readFileSync(fixture('cores/amd64-kernel.core.gz'));
    const lines = [packed.subarray(0, 10), packed.subarray(10, 1000), packed.subarray(1000)].map((line) =>
      line.toString('base64'),
    );
    const sendCore = (id: unknown, machine: number, body = lines.join('\n')) =>
      post(`${api.url}/${id}/submit-core/amd64/${systemOf(machine)}`, body);
    expect((await sendCore(first, 2)).status).toBe(400);
    expect((await sendCore(randomUUID(), 1)).status).toBe(400);
    expect((await sendCore(first, 1, lines.slice(0, 2).join('\n'))).status).toBe(400);
    expect(await sendCore(first, 1)).toMatchObject({ status: 200, text: first });
    expect(await sendCore(second, 2)).toMatchObject({ status: 200, text: second });
    expect((await send(3))[2]).toBe('OOPSID');
    await api.settled();
    expect(
      zlib
        .gunzipSync((await api.call('GET', `/crashes/${first}/files/0`)).bytes)
        .equals(zlib.gunzipSync(packed)),
    ).toBe(true);
    expect((await api.get(`/crashes/${second}`)).files).toMatchObject([{ name: 'report.crash' }]);
    const { buckets } = await api.get('/buckets?product=store');
    expect(buckets).toMatchObject([{ count: 3, users: 3, last_version: '1.4-2' }]);
    // Only the core knows why the signal was sent.
    expect(buckets[0].error).toContain('SEGV_MAPERR');

    expect((await send(4, { StacktraceAddressSignature: '/usr/bin/store:11:/usr/bin/store+2000' }))[2]).toBe(
      'CORE',
    );
    expect((await send(5, { StacktraceAddressSignature: undefined }))[2]).toBe('OOPSID');
    expect((await send(6, { ProblemType: 'KernelCrash' }))[0]).toBe(400);
    expect((await post(`${intake.url}/${systemOf(7)}`, 'not BSON')).status).toBe(400);
  });

  it('takes logs, and says when their crash is fixed in a later version', async () => {
    const { intake, api } = await deploy({ config: { products: { Game: { projectId: 7 } } } });
    const send = async (route: string, body: string, headers = {}) => {
      const { status, text } = await post(intake.url + route, body, headers);
      return { status, ...JSON.parse(text) };
    };
    const sendJson = (fields: object, route = '/submit') =>
      send(route, JSON.stringify({ report: base64(javaLog('put')), ...fields }), JSON_TYPE);
    const plain = await send('/submit?product=Game&version=1.0', javaLog('put'), {
      'content-type': 'text/plain',
    });
    expect(plain).toMatchObject({ status: 201, state: 'processed', fixed_in: null, frequency: 1 });
    expect(await sendJson({ product: 'Game', version: '1.0' })).toMatchObject({
      id: plain.id,
      already_received: true,
      frequency: 1,
    });
    expect(await sendJson({ product: 'Game', version: '1.0', user: 'ada' })).toMatchObject({
      already_received: false,
      frequency: 2,
    });

    await api.call('PATCH', `/buckets/${plain.bucket_id}/triage?by=signature`, {
      revision: 0,
      status: 'fix-shipped',
      fixed_in: '1.2',
    });
    const tigerBug = await sendJson(
      { id: 7, version: '1.1', os: 'Windows 11', user_story: base64('I jumped') },
      '/api/crash-reports/submit',
    );
    expect(tigerBug).toMatchObject({
      status: 201,
      crash_report_id: tigerBug.id,
      is_duplicate: true,
      frequency: 3,
      fixed_in: '1.2',
    });
    expect(tigerBug.message).toBe('This crash is fixed in version 1.2.');
    const stored = await api.get(`/crashes/${tigerBug.id}`);
    expect(stored).toMatchObject({ product: 'Game', os: 'Windows NT' });
    expect(stored.annotations).toContainEqual({ name: 'user_story', value: 'I jumped' });
    expect(await sendJson({ product: 'Game', version: '1.2' })).toMatchObject({
      status: 201,
      fixed_in: null,
    });

    const formType = { 'content-type': 'application/x-www-form-urlencoded' };
    const encoded = await send(
      '/api/crash-reports/submit',
      `id=7&report=${encodeURIComponent(base64(javaLog('get')))}`,
      formType,
    );
    expect(encoded).toMatchObject({ status: 201, is_duplicate: false });
    expect(await send('/submit?report_id=1', javaLog('get'), formType)).toMatchObject({
      bucket_id: encoded.bucket_id,
    });
    expect(await sendJson({ id: 8 })).toMatchObject({ status: 404 });
    expect(await sendJson({ report: 'not base64!' })).toMatchObject({
      status: 400,
      error: 'In the request, "report" is not base64.',
    });
    expect(await send('/submit', '{}', JSON_TYPE)).toMatchObject({
      status: 400,
      error: 'In the request, "report" is missing.',
    });
    expect(await send('/submit', '{', JSON_TYPE)).toMatchObject({ status: 400 });
    expect(await send('/submit', '%PDF-1.4')).toMatchObject({
      status: 201,
      state: 'set-aside',
      message: expect.stringContaining('PDF'),
    });
  });

  it('applies the rules of each product', async () => {
    const { intake, api } = await deploy({
      team: {
        templates: [{ name: 'Game log', template: ['CRASH: %error%', 'Stack:', '%stack_trace%', 'END'] }],
      },
      config: {
        products: {
          Old: { enabled: false },
          Notes: { minimumVersion: '2.0' },
          Game: { strictTemplates: true },
          '*': { enabled: false },
        },
      },
    });
    await expect(intake.sendDump(appDump(), { prod: 'old' })).rejects.toThrow(/^403 .*switched off/);
    await expect(intake.sendDump(appDump(), { prod: 'Unheard of' })).rejects.toThrow(/^403 /);
    await expect(intake.sendDump(appDump(), { prod: 'Notes', ver: '1.10' })).rejects.toThrow(
      /^400 Version 1.10 is too old/,
    );
    await intake.sendDump(appDump(), { prod: 'Notes', ver: '2.0-beta' });
    const unnamed = await intake.sendDump(appDump());
    const mismatch = await post(
      `${intake.url}/submit?product=Game`,
      'starting\nCRASH: no slot\nTrace:\n  at put (game.js:1:2)\nEND\n',
    );
    expect(mismatch.status).toBe(400);
    expect(JSON.parse(mismatch.text).error).toMatch(/"Game log" stopped matching at line 2: .*Stack:/);
    const match = await post(
      `${intake.url}/submit?product=Game`,
      'CRASH: no slot\nStack:\n  at put (game.js:1:2)\nEND\n',
    );
    expect(match.status).toBe(201);
    await expect(intake.sendDump(Buffer.from('a log in a form'), { prod: 'Game' })).rejects.toThrow(
      /^400 .*no template/,
    );
    expect(await api.settled()).toMatchObject({ crashes: 2 });
    expect((await api.get('/buckets?product=Game')).buckets).toMatchObject([{ top_frame: 'put' }]);
    expect(await api.get(`/crashes/${unnamed}`)).toMatchObject({ state: 'refused', bucket_id: null });
  });
});
