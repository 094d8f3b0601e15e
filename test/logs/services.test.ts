import { expect, it } from 'vitest';
import { sourceOfBytes } from '../../src/io/byte-source';
import { readLog } from '../../src/logs/read-log';
import { sentryStack } from '../support/sentry-server';
import { jsonDump } from '../support/socorro-server';

const readText = (text: string) => readLog(sourceOfBytes('a.json', Buffer.from(text)))[0].crash;
const read = (json: object) => readText(JSON.stringify(json, null, 2));
const event = (entries: Record<string, object>, more = {}) => ({
  eventID: 'e1',
  entries: Object.entries(entries).map(([type, data]) => ({ type, data })),
  ...more,
});

it("puts a native Sentry event's exception on its thread, with the modules that symbols are sought by", () => {
  const frames = [
    { function: 'main', instructionAddr: '0x401500', trust: 'cfi', package: 'C:\\app.exe' },
    { function: 'outer', instructionAddr: '0x401004', trust: 'context', lineNo: 9, absPath: 'a.cpp' },
    { function: 'inlined', instructionAddr: '0x401004', trust: 'context', lineNo: 2, absPath: 'a.h' },
  ];
  const type = 'EXCEPTION_ACCESS_VIOLATION_WRITE / 0x8';
  const stacktrace = { frames, registers: { rip: '0x401004' } };
  const image = {
    code_file: 'C:\\app.exe',
    image_addr: '0x400000',
    image_size: 4096,
    code_id: '5AB380779000',
  };
  const crash = read(
    event(
      {
        exception: { values: [{ type, value: `Fatal Error: ${type}`, threadId: 7, stacktrace }] },
        threads: {
          values: [
            { id: 3, stacktrace: sentryStack('wait') },
            { id: 7, name: 'UI', stacktrace: null },
          ],
        },
        debugmeta: {
          images: [{ type: 'proguard' }, { ...image, debug_id: '3249d99d-0c40-4931-8610-f4e4fb0b6936-1' }],
        },
      },
      { contexts: { os: { name: 'Windows' }, device: { arch: 'x86_64' } } },
    ),
  );
  expect(crash).toMatchObject({
    reason: { type: 'EXCEPTION_ACCESS_VIOLATION_WRITE', address: 8n, message: undefined },
    system: { os: 'Windows NT', cpu: 'amd64' },
    crashingThread: 1,
    modules: [{ name: 'app.exe', base: 0x400000n, codeId: '5ab380779000', debugId: { age: 1 } }],
  });
  expect(crash.threads[1]).toMatchObject({
    name: 'UI',
    frames: [
      { function: 'inlined', inline: true, registers: { rip: 0x401004n } },
      { function: 'outer', line: 9 },
      { function: 'main', isReturnAddress: true, module: 'app.exe' },
    ],
  });
});

it("reads Sentry's chained exceptions outermost first, and qualifies Java's methods", () => {
  const thrown = (type: string) => ({
    type,
    stacktrace: { frames: [{ module: 'a.Tab', function: 'close' }] },
  });
  const crash = read(
    event({ exception: { values: ['Root', 'Middle', 'Outer'].map(thrown) } }, { platform: 'java' }),
  );
  expect([crash.reason.type, ...crash.causes.map(({ type }) => type)]).toEqual(['Outer', 'Middle', 'Root']);
  expect(crash.threads[0].frames[0].function).toBe('a.Tab.close');
});

it("reads the stack walker's JSON, with inlined calls before the frame that holds them", () => {
  const dump = jsonDump('outer|dom/a.cpp|5', 'main');
  dump.threads[0].frames[0].inlines = [
    { function: 'inner', file: 'git:github.com/a/b:lib/b.rs:0f0f', line: 2 },
  ];
  const crashing_thread = { threads_index: 0, frames: [{ function: 'cut off' }] };
  const crash = read({ ...dump, crashing_thread });
  expect(crash.reason).toMatchObject({ type: 'EXCEPTION_ACCESS_VIOLATION_READ', address: 16n });
  expect(crash.threads[0].frames).toMatchObject([
    { function: 'inner', file: 'lib/b.rs', inline: true, moduleOffset: 0x1000 },
    { function: 'outer', file: 'dom/a.cpp', line: 5 },
    { function: 'main', trust: 'cfi' },
  ]);
});

it('reads JSON that was pasted in a code fence, and numbers that are text', () => {
  const json = JSON.stringify(event({ stacktrace: { frames: [{ filename: 'a.py', lineNo: '4' }] } }));
  expect(readText(`\`\`\`json\n${json}\n\`\`\`\n`).threads[0].frames).toMatchObject([
    { file: 'a.py', line: 4 },
  ]);
});

it('survives fields of any type, and says when the JSON is cut off', () => {
  const odd = event({
    exception: { values: [null, 3, { stacktrace: { frames: ['x', null] } }] },
    threads: [],
  });
  expect(read({ ...odd, tags: 5, contexts: 'none' }).threads[0].frames).toHaveLength(2);
  expect(() => readText(JSON.stringify(odd).slice(0, -5))).toThrow('a.json: its JSON is damaged or cut off');
});
