import { describe, expect, it } from 'vitest';
import { stepFrom } from '../../src/extension/crash/engine/frames';
import { Lists } from '../../src/extension/crash/engine/lists';
import { overviewOf } from '../../src/extension/crash/engine/overview';
import { createCrash } from '../../src/model/crash';

/** `libc!abort` is the system's, `main@app.c` has a source. */
const frames = (text: string) =>
  text.split(' ').map((word) => {
    const [, module, name, file] = /^(?:(\w+)!)?(\w+)(?:@(.+))?$/.exec(word);
    return { trust: 'cfi', function: name, module: module ? `${module}.so.6` : 'app', file, line: file && 1 };
  });

function sceneOf(known, rest = {}) {
  const crash = createCrash('Test', { crashingThread: 0, reason: { type: 'SIGABRT' }, ...known });
  const capture = { crash, ...rest };
  const scene = {
    captures: [capture],
    diagnoses: new Map(),
    capture,
    crash,
    finished: true,
    tables: new Map(),
    roots: [],
    places: [],
  };
  const lists = new Lists(scene);
  const query = (list, more = {}) => ({ list, filter: '', toggled: [], ...more });
  const rows = (list, more?) => lists.rows(query(list, more), 0, 100).rows;
  const labels = (list, more?) => rows(list, more).map((row) => row.label ?? row.name ?? row.text);
  return { crash, scene, lists, query, rows, labels };
}

describe('a stack', () => {
  const stack = 'libc!kill libc!raise libc!abort check@a.c odd even odd even odd even main@a.c libc!start';
  const { crash, lists, query, labels } = sceneOf({ threads: [{ frames: frames(stack) }] });

  it('folds runs of system frames and recursion, but never the innermost frame', () => {
    const recursion = 'The 2 frames above repeat 2 more times';
    expect(labels('stack')).toEqual([
      'kill',
      '2 system frames',
      'check',
      'odd',
      'even',
      recursion,
      'main',
      'start',
    ]);
  });

  it('tells which fold hides a frame, and opens it', () => {
    const { closedGroup } = lists.locate(query('stack'), 'frame:0:2');
    expect(labels('stack', { toggled: [closedGroup] }).slice(0, 4)).toEqual([
      'kill',
      '2 system frames',
      'raise',
      'abort',
    ]);
    expect(lists.locate(query('stack', { toggled: [closedGroup] }), 'frame:0:2')).toEqual({ index: 3 });
  });

  it('is filtered inside its folds too', () => {
    expect(labels('stack', { filter: 'LIBC ort' })).toEqual(['abort']);
  });

  it('is stepped through by the frames that have a source', () => {
    expect(stepFrom(crash, 'frame:0:3', 'caller').name).toBe('main');
    expect(stepFrom(crash, 'frame:0:3', 'callee').name).toBe('abort');
    expect(stepFrom(crash, 'frame:0:0', 'callee')).toBeUndefined();
  });

  it("is not folded where all of it is the system's", () => {
    expect(sceneOf({ threads: [{ frames: frames('libc!a libc!b libc!c') }] }).labels('stack')).toEqual([
      'a',
      'b',
      'c',
    ]);
  });
});

it('groups identical stacks, apart from the crashing thread', () => {
  const threads = ['wait', 'wait', 'work', 'wait'].map((name) => ({ frames: frames(name) }));
  const { labels } = sceneOf({ threads, crashingThread: 3 });
  expect(labels('threads')).toEqual(['Thread 3', 'wait', '2 threads', 'wait', 'Thread 2', 'work']);
  expect(labels('threads', { filter: 'work' })).toEqual(['Thread 2', 'work']);
});

it('keeps a secret from the page and the filter until it is revealed', async () => {
  const { rows, lists, query } = sceneOf({
    process: { environment: [{ name: 'API_TOKEN', value: 'hunter2' }] },
  });
  const index = rows('details').findIndex(({ name }) => name === 'API_TOKEN');
  expect(JSON.stringify([rows('details'), await lists.inspect(query('details'), index)])).not.toContain(
    'hunter2',
  );
  expect(rows('details', { filter: 'hunter' })).toEqual([]);
  expect(rows('details', { toggled: [rows('details')[index].key] })[index].value).toBe('hunter2');
});

it('aligns the hex view of an unaligned range, and names pointers', () => {
  const bytes = Uint8Array.of(0x41, 0x42, 0x10, 0x00, 0x40, 0x00, 0x00, 0x00, 0x00, 0x00, 0x43);
  const read = (address: bigint, length: number) =>
    bytes.subarray(Number(address - 0x1006n)).subarray(0, length);
  const { rows } = sceneOf(
    {
      system: { cpu: 'x86' },
      modules: [{ name: 'app.exe', path: 'app.exe', base: 0x400000n, size: 0x1000 }],
    },
    { memory: { ranges: [{ base: 0x1006n, size: bytes.length }], mappings: [], read } },
  );
  expect(rows('bytes', { subject: rows('memory')[0].key })).toMatchObject([
    { address: '00001000', text: '      AB' },
    { address: '00001008', bytes: '10 00 40 00 00 00 00 00', pointers: 'app.exe + 0x10' },
    { address: '00001010', text: 'C       ' },
  ]);
});

it('keeps the overview small and fit for JSON, however large the crash is', () => {
  const deep = Array.from({ length: 50_000 }, (_, at) => ({
    trust: 'cfi',
    address: BigInt(at),
    file: `${at}.c`,
  }));
  const { scene, lists } = sceneOf({ threads: [{ frames: deep }], warnings: deep.map(({ file }) => file) });
  expect(JSON.stringify(overviewOf(scene, lists)).length).toBeLessThan(50_000);
});

it('names the file that would spare a guess, where a frame has its line but its caller was scanned for', () => {
  const notes = ['app.exe itself would add unwind data.'];
  const symbols = { state: 'loaded', files: ['app.pdb'], searched: [], refused: [], notes };
  const hintWith = (trust: string) => {
    const [top, caller] = frames('store@a.c main@a.c');
    const threads = [
      {
        frames: [
          { ...top, moduleIndex: 0 },
          { ...caller, trust },
        ],
      },
    ];
    const { scene, lists } = sceneOf({ threads, modules: [{ name: 'app.exe', path: 'app.exe', symbols }] });
    return overviewOf(scene, lists).unwindless?.notes;
  };
  expect([hintWith('scan'), hintWith('cfi')]).toEqual([notes, undefined]);
});
