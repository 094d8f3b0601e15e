import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { SAMPLES } from './samples';
import { capturesOf, causesOf, crashOf, stackOf, whyOf } from './support';

describe('log formats', () => {
  it.each(Object.entries(SAMPLES))('reads %s', (_, { text, why, stack, causes }) => {
    const crash = crashOf(text);
    expect([whyOf(crash).slice(0, why.length), stackOf(crash), crash.guessed]).toEqual([
      why,
      stack,
      undefined,
    ]);
    if (causes) expect(causesOf(crash)).toEqual(causes);
  });

  it.each([
    ['windows-1252', 'Größe ungültig', 'bei', 'in %:Zeile 12.'],
    ['windows-1252', 'Opération refusée', 'à', 'dans %:ligne 12'],
    ['windows-1252', 'Operación no válida', 'en', 'en %:línea 12'],
    ['windows-1250', 'Nieprawidłowa wartość', 'w', 'w %:wiersz 12'],
    ['windows-1250', 'Érvénytelen művelet', 'a következő helyen:', 'hely: %, sor: 12'],
    ['windows-1254', 'Geçersiz işlem', 'konum:', '% içinde: satır 12'],
    ['windows-1251', 'Неверная цена', 'в', 'в %:строка 12'],
    ['shift_jis', '価格が正しくありません', '場所', '場所 %:行 12'],
    ['gbk', '无效的操作', '在', '位置 %:行号 12'],
    ['big5', '無效的作業', '於', '於 %: 行 12'],
    ['cp949', '잘못된 값입니다', '위치:', '파일 %:줄 12'],
    ['utf-8', 'Neplatná operácia', 'pri', 'v %:riadok 12'],
  ])('reads .NET in %s: %s', (codePage, message, at, source) => {
    const file = 'C:\\My Shop\\Cart.cs';
    const text = `System.FormatException: ${message}\r\n   ${at} Shop.Cart.Add(Int32 price) ${source.replace('%', file)}\r\n   ${at} Shop.Main()\r\n`;
    const crash = crashOf(iconv.encode(text, codePage));
    expect([whyOf(crash), stackOf(crash)]).toEqual([
      `System.FormatException: ${message}`,
      [`Shop.Cart.Add(Int32 price) @ ${file}:12`, 'Shop.Main()'],
    ]);
  });

  it.each(['Apple text report', 'Apple JSON report'])(
    'ties the frames of the %s to an image with a UUID',
    (name) => {
      const { threads, modules, crashingThread } = crashOf(SAMPLES[name].text);
      expect([threads.length, crashingThread]).toEqual([2, 1]);
      expect(modules[0]).toMatchObject({
        base: 0x100000000n,
        size: 0x8000,
        debugId: { signature: '0f1e2d3c4b5a69788796a5b4c3d2e1f0', age: 0 },
      });
      expect(threads[1].frames[0].isReturnAddress).toBeUndefined();
      expect(threads[1].frames.find(({ moduleOffset }) => moduleOffset === 0x4080)).toMatchObject({
        moduleIndex: 0,
        isReturnAddress: true,
      });
    },
  );

  it('keeps all 64 bits of a register in JSON, and what it can of a cut-off report', () => {
    const { text } = SAMPLES['Apple JSON report'];
    expect(crashOf(text).threads[1].context).toEqual({ x0: 2n ** 64n - 1n });
    const cut = crashOf(text.slice(0, text.indexOf('"usedImages"')));
    expect([stackOf(cut), cut.warnings]).toEqual([
      ['?', 'main @ main.m:3'],
      [expect.stringContaining('cut off')],
    ]);
  });

  it('lists a native Android crash once, with its build id and adjusted addresses', () => {
    const captures = capturesOf(SAMPLES['tombstone in logcat, between the lines of another process'].text);
    expect(captures.filter(({ crash }) => crash.reason)).toHaveLength(1);
    const { modules, threads } = captures[0].crash;
    expect(modules[0]).toMatchObject({
      name: 'libshop.so',
      codeId: '00112233445566778899aabbccddeeff01234567',
    });
    expect(threads[0].frames.some((frame) => frame.isReturnAddress)).toBe(false);
  });

  it("takes an apport report's threads, version and memory map, and leaves the core to walk where it has no stack", () => {
    const { text } = SAMPLES['apport report'];
    expect(crashOf(text)).toMatchObject({
      version: '2.1-1',
      threads: [{ id: 72 }, { id: 71 }],
      modules: [{ base: 0x555555554000n, size: 0x7000 }, { name: 'libc.so.6' }],
    });
    expect(crashOf(text.slice(0, text.indexOf('Stacktrace:'))).threads).toEqual([]);
  });
});
