import { describe, expect, it } from 'vitest';
import { analyze } from '../../src/analysis/analyze';
import { crashToJson } from '../../src/analysis/json-report';
import { crashToMarkdown, crashToText } from '../../src/analysis/text-report';
import { createCrash } from '../../src/model/crash';
import { symbolsFromRecords } from '../support/sym-text';
import { APP, LIB, STACK, walk } from '../unwind/walk';

const SYMBOLS = `FILE 0 /src/tree.c
  INLINE_ORIGIN 0 peek
  FUNC 1000 100 0 descend(Node*)
  INLINE 0 12 0 0 1000 18
  1000 18 4 0
  1018 e8 13 0
  STACK CFI INIT 1000 100 .cfa: $rsp 8 + .ra: .cfa -8 + ^`;

const recursiveCrash = async () => {
  const { crash } = await walk({
    app: SYMBOLS,
    time: 1_700_000_000,
    exception: { code: 11, flags: 1, address: 8 },
    registers: { rip: APP + 0x1010, rsp: STACK },
    words: [...Array(5).fill(APP + 0x1021), LIB + 0x2011, LIB + 0x3011],
  });
  return crash;
};

describe('reports', () => {
  it('as text marks inlined and scanned frames and folds recursion', async () => {
    expect(crashToText(await recursiveCrash())).toMatchSnapshot();
  });

  it("as JSON nests inlined calls and puts a caller's address inside its call", async () => {
    const json = JSON.parse([...crashToJson(await recursiveCrash(), { captures: [] })].join(''));
    expect(json.crash_info).toMatchObject({
      type: 'SIGSEGV / SEGV_MAPERR',
      address: '0x0000000000000008',
      assertion: null,
    });
    expect(json.crashing_thread).toMatchObject({ threads_index: 0, frame_count: 8, thread_name: null });
    const [top, caller] = json.crashing_thread.frames;
    expect(top).toMatchObject({
      function: 'descend(Node*)',
      line: 12,
      inlines: [{ function: 'peek', line: 4 }],
    });
    expect(caller).toMatchObject({ frame: 1, trust: 'cfi', module_offset: '0x0000000000001020', line: 13 });
    expect(json.modules).toMatchObject([{ loaded_symbols: true }, { missing_symbols: true }]);
  });

  it('keep control characters and markup inert', () => {
    const hostile = '\x1b[2J```\n[click](command:x) <b>';
    const crash = createCrash('Test', {
      product: hostile,
      reason: { type: 'Error', message: hostile },
      crashingThread: 0,
      threads: [{ name: hostile, frames: [{ trust: 'prewalked', function: hostile }] }],
    });
    expect(crashToText(crash)).not.toContain('\x1b');
    const outsideCode = crashToMarkdown(crash).replace(/(?<!`)(`+)(?!`)[^]*?(?<!`)\1(?!`)/g, '');
    expect(outsideCode).not.toMatch(/click|<b>|`/);
  });
});

describe('frames read from text', () => {
  it('get names, lines and inlined calls where they have only a module and an offset', async () => {
    const frames = [
      { trust: 'prewalked', module: 'app', moduleOffset: 0x1010 },
      { trust: 'prewalked', module: 'app', moduleOffset: 0x1018, isReturnAddress: true },
      { trust: 'prewalked', module: 'app', moduleOffset: 0x1020, function: 'kept', file: 'own.c', line: 1 },
      { trust: 'prewalked', module: 'other', moduleOffset: 0x10, function: '_ZN4Slot5storeEi' },
    ] as const;
    const capture = { crash: createCrash('Test', { threads: [{ frames: [...frames] }] }) };
    const crash = await analyze(capture, { symbols: symbolsFromRecords({ app: SYMBOLS }) });
    expect(crash.threads[0].frames.map((frame) => [frame.function, frame.line])).toEqual([
      ['peek', 4],
      ['descend(Node*)', 12],
      ['peek', 4],
      ['descend(Node*)', 12],
      ['kept', 1],
      ['Slot::store(int)', undefined],
    ]);
    expect(capture.crash.threads[0].frames).toEqual(frames);
  });
});
