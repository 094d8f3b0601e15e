import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { sourceOfBytes } from '../../src/io/byte-source';
import { decodeChunks, decodeText } from '../../src/io/text';

const inLog = (sentence: string) => `System.Exception: ${sentence}\r\n   at Shop.Cart.Add(Item item)\r\n`;

describe('decoding text', () => {
  it.each([
    ['windows-1252', 'Die Datei wurde nicht geöffnet, weil sie zu groß ist'],
    ['windows-1252', "La référence n'est pas définie à cet endroit"],
    ['windows-1252', 'C:\\Users\\José\\app.cs'],
    ['windows-1252', 'Não foi possível abrir a conexão'],
    ['windows-1252', 'costs 5 € – “quoted”'],
    ['windows-1252', 'C:\\Users\\Søren\\Målinger'],
    ['cp850', 'Der Schlüssel ist ungültig, Größe überschritten'],
    ['windows-1250', 'Odwołanie nie zostało ustawione na wystąpienie'],
    ['windows-1250', 'Soubor se nepodařilo otevřít, přístup odepřen'],
    ['windows-1254', 'Dosya açılamadı, erişim değeri yanlış'],
    ['windows-1251', 'Не удалось открыть файл настроек'],
    ['windows-1251', 'C:\\Users\\Иван\\app.cs:строка 5'],
    ['cp866', 'Не удалось открыть файл настроек'],
    ['koi8-r', 'Не удалось открыть файл настроек'],
    ['windows-1253', 'Δεν ήταν δυνατό το άνοιγμα του αρχείου'],
    ['windows-1255', 'לא ניתן לפתוח את הקובץ המבוקש'],
    ['windows-1256', 'تعذر فتح الملف المطلوب'],
    ['shift_jis', '設定ファイルを開けませんでした。'],
    ['shift_jis', '場所 C:\\app.cs:行 5'],
    ['euc-jp', '設定ファイルを開けませんでした。'],
    ['gbk', '无法打开配置文件，请稍后重试。'],
    ['gbk', '在 Cart.Add() 位置 C:\\app.cs:行号 5'],
    ['big5', '無法開啟設定檔，請稍後再試。'],
    ['cp949', '김철 맛집꿈'],
    ['gbk', '张伟'],
    ['cp949', '설정 파일을 열 수 없습니다.'],
  ])('recognises %s in "%s"', (codePage, sentence) => {
    expect(decodeText(iconv.encode(inLog(sentence), codePage))).toBe(inLog(sentence));
  });

  it.each(['utf-8', 'utf-16le', 'utf-16be'])('reads %s with and without a mark', (encoding) => {
    const text = inLog('größer 設定 😀').repeat(3000);
    for (const addBOM of [true, false])
      expect(decodeText(iconv.encode(text, encoding, { addBOM }))).toBe(text);
  });

  it.each(['utf-8', 'windows-1251'])('decides on %s after a megabyte of ASCII', (encoding) => {
    const text = 'plain line\n'.repeat(100_000) + inLog('Не удалось открыть файл');
    const chunks = [...decodeChunks(sourceOfBytes('log', iconv.encode(text, encoding)))];
    expect(chunks.length).toBeGreaterThan(10);
    expect(chunks.join('').slice(-100)).toBe(text.slice(-100));
  });

  it('keeps UTF-8 that has a few damaged bytes, however far before its other characters', () => {
    const bytes = Buffer.concat([
      Buffer.from([0x61, 0xff, 0x20, 0x93, 0x0a]),
      Buffer.from('plain line\n'.repeat(50_000) + 'größer'),
    ]);
    const text = decodeText(bytes);
    expect([text.slice(0, 4), text.slice(-6)]).toEqual(['a\ufffd \ufffd', 'größer']);
  });

  it.each([
    ['設定ファイル', '設定ファイ\ufffd'],
    ['caf\u00e9', 'caf\ufffd'],
    ['größ', 'grö\ufffd'],
  ])('keeps UTF-8 that is cut inside the last character of "%s"', (whole, cut) => {
    expect(decodeText(Buffer.from(whole).subarray(0, -1))).toBe(cut);
  });

  it('reads nothing as nothing', () => {
    expect(decodeText(new Uint8Array())).toBe('');
  });
});
