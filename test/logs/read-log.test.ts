import fs from 'node:fs';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/io/errors';
import { LIMITS } from '../../src/io/limits';
import { readLog } from '../../src/logs/read-log';
import { fixture } from '../support/scratch';
import { SAMPLES } from './samples';
import { capturesOf, causesOf, crashOf, printed, stackOf, whyOf } from './support';

const REAL = fs
  .readdirSync(fixture('logs'))
  .flatMap((file) => (file.endsWith('.txt') ? [file.slice(0, -4)] : []));
const ALL = [...REAL.map(printed), ...Object.values(SAMPLES).map(({ text }) => text)];
const essence = (text: string | Uint8Array) => {
  const crash = crashOf(text);
  return [crash.format, whyOf(crash), stackOf(crash), causesOf(crash), crash.threads.length];
};
const failure = (text: string | Uint8Array) => {
  try {
    return crashOf(text);
  } catch (error) {
    if (error instanceof InputError) return error.kind;
    throw error;
  }
};

describe('a log as people save it', () => {
  it.each<[string, (text: string) => string | Uint8Array]>([
    ['with CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['with CR', (text) => text.replaceAll('\n', '\r')],
    ['with CR CR LF', (text) => text.replaceAll('\n', '\r\r\n')],
    ['with a byte-order mark', (text) => `\ufeff${text}`],
    ['as UTF-16', (text) => iconv.encode(text.replaceAll('\n', '\r\n'), 'utf-16le', { addBOM: true })],
    ['as big-endian UTF-16 without a mark', (text) => iconv.encode(text, 'utf-16be')],
  ])('gives the same crash %s', (_, save) => {
    for (const text of ALL) expect(crashOf(save(text))).toEqual(crashOf(text));
  });

  const eachLine = (change: (line: string, index: number) => string) => (text: string) =>
    text.split('\n').map(change).join('\n');
  it.each<[string, (text: string) => string]>([
    ['colour codes', eachLine((line) => `\x1b[1;31m${line}\x1b[0m`)],
    ['CI times', eachLine((line, index) => `2025-01-02T03:04:05.${1000000 + index}Z ${line}`)],
    ['the journal', eachLine((line) => `Jan 02 03:04:05 host shop[71]: ${line}`)],
    ['logcat', eachLine((line) => `01-02 03:04:05.678 W/System.err(   71): ${line}`)],
    [
      'Docker Compose and another service',
      eachLine((line) => `shop-1  | ${line}\ndb-1    | checkpoint complete`),
    ],
    ["Docker's JSON", eachLine((line) => JSON.stringify({ log: `${line}\n`, stream: 'stderr' }))],
    ['a quotation', eachLine((line) => `> ${line}`)],
    [
      'a prefix that nobody knows',
      eachLine((line, index) => `<till ${index + 7}/${index % 2 ? 'WARN' : 'ERROR'}> ${line}`),
    ],
    [
      'a long log',
      (text) => `${'sold 1 tea at 12:00\n'.repeat(5000)}${text}\n${'sold 2 teas\n'.repeat(300)}`,
    ],
    ['a fence', (text) => `It crashed:\n\n\`\`\`\n${text}\n\`\`\`\n`],
  ])('finds the crash behind %s', (_, wrap) => {
    for (const name of REAL)
      expect([name, ...essence(wrap(printed(name)))]).toEqual([name, ...essence(printed(name))]);
  });

  it.each<[string, (text: string) => string]>([
    ['a JSON record', (text) => JSON.stringify({ level: 50, error: { stack: text } })],
    ['syslog', (text) => text.replaceAll('\n', '#012').replaceAll('\t', '#011')],
    ['escapes', (text) => `error="${JSON.stringify(text).slice(1, -1)}`],
    ['a web form', (text) => text.replaceAll('\n', ' ')],
  ])('unfolds a trace that %s put on one line', (_, fold) => {
    const { text, stack } = SAMPLES['Java with modules, jars and a class of any name'];
    expect(stackOf(crashOf(fold(text)))).toEqual(stack);
  });
});

it.each(['python-chain', 'rust', 'java'])(
  'finds the stack of %s after a mail program has curled its quotes',
  (name) => {
    const curled = printed(name)
      .replace(/"([^"\n]*)"/g, '“$1”')
      .replace(/'([^'\n]*)'/g, '‘$1’');
    const [crash, original] = [crashOf(curled), crashOf(printed(name))];
    expect([crash.format, crash.threads]).toEqual([original.format, original.threads]);
  },
);

describe('a log that is not all UTF-8', () => {
  const logOf = (message: string) => `java.io.IOException: ${message}\n\tat shop.Till.read(Till.java:3)\n`;

  it.each([
    ['windows-1250', 'Přístup'],
    ['windows-1257', 'Piekļuve šim failam nav atļauta, mēģiniet vēlāk'],
    ['gbk', '饕餮'],
  ])('has a warning where %s cannot be told from "%s"', (codePage, message) => {
    expect(crashOf(iconv.encode(logOf(message), codePage)).warnings).toEqual([
      expect.stringContaining('is a guess'),
    ]);
  });

  it('has none where the letters leave no doubt, or the crash has none of them', () => {
    const message = 'Не удалось открыть файл настроек';
    expect(crashOf(iconv.encode(logOf(message), 'windows-1251'))).toMatchObject({
      reason: { message },
      warnings: [],
    });
    expect(crashOf(iconv.encode(`${logOf('no tea')}Søren left\n`, 'windows-1252')).warnings).toEqual([]);
  });

  it('has a warning for a byte of another encoding', () => {
    const bytes = Buffer.from(logOf('Größe gr?n'));
    bytes[bytes.indexOf('?')] = 0xfc;
    expect(crashOf(bytes)).toMatchObject({
      reason: { message: 'Größe gr\ufffdn' },
      warnings: [expect.stringContaining('one encoding')],
    });
  });
});

describe('a log with several crashes', () => {
  const logged = (level: string, name: string) =>
    `12:00:00 ${level} oops\njava.io.IOException: ${name}\n\tat shop.Till.read(Till.java:3)\n`;

  it('lists each, the one that ended the program first', () => {
    const captures = capturesOf(
      logged('WARN', 'a') + logged('ERROR', 'b') + logged('ERROR', 'c') + printed('java'),
    );
    expect(captures.map(({ crash, firstLine }) => [crash.reason?.message, firstLine])).toEqual([
      ['cannot open', 10],
      ['b', 5],
      ['c', 8],
      ['a', 2],
    ]);
  });

  it.each(REAL.filter((name) => !/lldb|mono$/.test(name)))('tells two runs of %s apart', (name) => {
    expect(capturesOf(printed(name).repeat(2))).toHaveLength(2);
  });

  it('keeps the fatal one, and says so, when there are more than the limit', () => {
    const captures = capturesOf(logged('ERROR', 'a').repeat(LIMITS.crashesPerFile + 5) + printed('go'));
    expect(captures).toHaveLength(LIMITS.crashesPerFile);
    expect(captures[0].crash).toMatchObject({
      format: 'Go panic',
      warnings: [expect.stringContaining('6 more')],
    });
  }, 60_000);

  it('reads a large log in small pieces', () => {
    const bytes = Buffer.from('sold 1 tea\n'.repeat(200_000) + printed('go'));
    let largest = 0;
    const read = (offset: number, length: number) =>
      bytes.subarray(offset, offset + ((largest = Math.max(largest, length)), length));
    expect(readLog({ name: 'big.log', size: bytes.length, read })[0].firstLine).toBe(200_001);
    expect(largest).toBeLessThanOrEqual(64 * 1024);
  });
});

describe('a log of no known format', () => {
  it.each([
    'Error: till is stuck\nVersion: 2.1.0\nOS: Windows 11\nStack trace:\n  open (till.lua:12)\n  main (shop.lua:3)',
    '=== Crash Reason ===\ntill is stuck\n\n=== Call Stack ===\n1. open at till.lua:12\n2. main at shop.lua:3\n\n=== App Version ===\n2.1.0\n=== Platform ===\nWindows 11',
    "[Problem]\ntill is stuck\n[Build]\n2.1.0\n[Operating System]\nWindows 11\n[Backtrace]\ntill.lua:12: in function 'open'\nshop.lua:3: in function 'main'",
    '**Description:** till is stuck\n**System:** Windows 11\napp_version = 2.1.0\n## Stack Trace\n```\nopen till.lua line 12\nmain shop.lua line 3\n```',
    'SHORT ERROR:\ntill is stuck\nVERSION: 2.1.0\nPLATFORM: Windows 11\nCALLSTACK:\n    at open (till.lua:12:1)\n    at main (shop.lua:3:1)',
  ])('is read by its headers: %j', (text) => {
    const crash = crashOf(text);
    expect(crash).toMatchObject({
      guessed: true,
      version: '2.1.0',
      system: { os: 'Windows NT' },
      reason: { message: 'till is stuck' },
    });
    expect(stackOf(crash)).toEqual(['open @ till.lua:12', 'main @ shop.lua:3']);
    expect(crash.warnings).toEqual([expect.stringContaining('guess')]);
  });

  it('otherwise gives the first error, the lines like frames and a version', () => {
    const crash = crashOf(
      "Shop v2.1.0 starting on db.example.com:5432\nworker error: till is stuck\n  from till.rb:12:in `open'\n  from shop.rb:3:in `main'\nbye",
    );
    expect([whyOf(crash), stackOf(crash), crash.version, crash.guessed]).toEqual([
      'Error: worker error: till is stuck',
      ['open @ till.rb:12', 'main @ shop.rb:3'],
      '2.1.0',
      true,
    ]);
  });

  it('takes bare names under a stack header as functions', () => {
    expect(stackOf(crashOf('Fault: stuck\nCall stack:\n  Till.open\n  Shop.main'))).toEqual([
      'Till.open',
      'Shop.main',
    ]);
  });

  it.each([
    '',
    'Dear all,\nthe shop opens at 9:30.\n',
    'Version: 2.1\nDescription: a shop\nerror: 0\n',
    '[1] first\n[2] second\n#1 fan of tea (green)\n',
    'INFO cart.go:12 added\nINFO cart.go:14 paid\n',
    'installing handler for SIGSEGV\n',
    '{\n  "expected_type": "EXCEPTION_ACCESS_VIOLATION_WRITE"\n}\n',
    'Install: libtill1:amd64 (0.4.0, automatic), libcart3.12:amd64 (3.12, automatic)\nDefault: uses process.cwd()\nopen({error:false})\n',
  ])('says that %j has no crash', (text) => {
    expect(failure(text)).toBe('no-crash');
  });

  it('refuses binary data', () => {
    expect(failure(Uint8Array.from({ length: 4096 }, (_, at) => (at * 37) % 256))).toBe('wrong-kind');
  });
});

describe('damaged logs', () => {
  it('give crashes or a clear error', () => {
    const edit = fc.tuple(
      fc.nat(),
      fc.nat(40),
      fc.constantFrom('', '\n', '0x', '-1', '(', ' ', '9'.repeat(30), '__proto__'),
    );
    const damaged = fc.tuple(fc.constantFrom(...ALL), fc.array(edit, { minLength: 1, maxLength: 6 }));
    fc.assert(
      fc.property(damaged, ([whole, edits]) => {
        const text = edits.reduce(
          (part, [at, length, put]) =>
            part.slice(0, at % (part.length + 1)) + put + part.slice((at % (part.length + 1)) + length),
          whole,
        );
        const outcome = failure(text);
        expect(
          outcome === 'no-crash' || (typeof outcome === 'object' && Array.isArray(outcome.threads)),
        ).toBe(true);
      }),
      { seed: 1, numRuns: 1500 },
    );
  }, 60_000);
});
